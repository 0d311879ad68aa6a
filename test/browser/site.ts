/** `trikey web` on a folder of documents, in headless Chromium. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launch } from '../servers/launch.js';

const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking'];

export function siteOf(records: () => Iterable<object>, ...flags: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'trikey-browser-'));
  let server;
  let browser;
  beforeAll(async () => {
    writeFileSync(join(folder, 'a.jsonl'), Array.from(records(), (record) => JSON.stringify(record)).join('\n'));
    server = await launch('web', join(folder, 'a.jsonl'), '--index', join(folder, 'index'), ...flags);
    const executablePath =
      process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
    browser = await chromium.launch({ executablePath, args: QUIET });
  });
  afterAll(async () => {
    await browser?.close();
    await server?.terminate();
    rmSync(folder, { recursive: true });
  });

  /** Runs a command line as the page shows it, while the server holds the index. */
  const shell = (command: string) =>
    execFileSync(
      'sh',
      ['-c', command.replace(/^trikey/, `"${process.execPath}" "${resolve('dist/app/cli/main.js')}"`)],
      { encoding: 'utf8', maxBuffer: 2 ** 28 },
    );

  /** The test fails if the page has an error, breaks its content policy, or asks another host. */
  async function open(parameters = {}, options = {}) {
    const page = await browser.newPage(options);
    const faults = [];
    page.setDefaultTimeout(20_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('dialog', (dialog) => faults.push(dialog.message()));
    page.on('console', (message) => /Security|Trusted/.test(message.text()) && faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(server.web) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(`${server.web}?${new URLSearchParams(parameters)}`);
    const texts = (selector) => page.locator(selector).allTextContents();
    return {
      page,
      /** Waits until the elements have these texts. */
      shows: (selector) => expect.poll(() => texts(selector), { timeout: 20_000 }),
      rows: () =>
        page
          .locator('tbody tr')
          .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent))),
      command: () => page.locator('.takeaway code').textContent(),
      async exported() {
        const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Export CSV').click()]);
        return Buffer.concat(await (await download.createReadStream()).toArray()).toString();
      },
    };
  }

  return { open, shell, json: (command) => JSON.parse(shell(`${command} --json`)), index: join(folder, 'index') };
}
