import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { siteOf } from './site.js';

const MARKUP = `<script>alert(1)</script><img src=x onerror="alert(2)"> a|b 'it' $(echo) &amp; `;
const RECORDS = [
  { id: MARKUP, title: MARKUP, text: `${MARKUP} needle ${MARKUP}`, kind: MARKUP },
  { id: 'plain', text: 'needle', kind: 'a' },
  { id: 'hebrew', text: 'בראשית ברא אלהים את השמים' },
  { id: 'chinese', text: '学而时习之，不亦说乎？ Всё смешалось в доме.' },
];
const folder = mkdtempSync(join(tmpdir(), 'trikey-token-'));
writeFileSync(join(folder, 'token'), 'secret');
afterAll(() => rmSync(folder, { recursive: true }));
const { open, json } = siteOf(() => RECORDS, '--language', 'none', '--read-token-file', join(folder, 'token'));

async function signedIn(parameters) {
  const opened = await open(parameters);
  await opened.page.getByLabel('needs a token').fill('secret');
  await opened.page.keyboard.press('Enter');
  await opened.page.locator('.takeaway code').waitFor();
  return opened;
}

test.each([
  [{}, '.place'],
  [{ view: 'documents' }, '.hits h2'],
  [{ view: 'frequencies', by: 'kind' }, 'tbody th'],
  [{ view: 'spread' }, '.spread a'],
  [{ id: MARKUP }, '.reader h2'],
])('markup stays text in %j', async (parameters, selector) => {
  const { page, shows } = await signedIn({ query: 'needle', ...parameters });
  await shows(selector).toContain(MARKUP);
  expect(await page.locator('main :is(script, img)').count()).toBe(0);
});

test('a value full of signs makes a filter, a command and an export that mean it', async () => {
  const { page, shows, command, exported } = await signedIn({ query: 'needle', view: 'frequencies', by: 'kind' });
  await page.locator('tbody a').first().click();
  await shows('.lines .place').toEqual([MARKUP]);
  expect(json(await command())).toMatchObject({ id: MARKUP, match: 'needle' });
  expect(await exported()).toContain('alert(1)');
  expect(page.url()).not.toContain('secret');
});

test('what comes before a match stands on its right in Hebrew, and on its left in Chinese and Russian', async () => {
  const { page, shows } = await signedIn({ query: 'אלהים|不亦|смешалось' });
  await shows('.lines .match').toEqual(['אלהים', '不亦', 'смешалось']);
  const lefts = (selector) =>
    page.locator(selector).evaluateAll((all) => all.map((each) => each.getBoundingClientRect().left));
  const [before, match] = [await lefts('.lines .before'), await lefts('.lines .match')];
  expect(before.map((left, i) => left > match[i])).toEqual([true, false, false]);
});
