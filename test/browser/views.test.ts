import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { speeches } from '../../examples/speeches.js';
import { siteOf } from './site.js';

const { open, shell, json, index } = siteOf(speeches);
const GAPPED = '"the * of the"';
const whole = (value) => value.toLocaleString('en-US');
const decimal = (value) => value.toLocaleString('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const matchesOf = (count) => [expect.stringMatching(new RegExp(`^${count} match`))];
const linesOf = (command) =>
  shell(`${command} --json`)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('every example has matches, and Back returns to them', async () => {
  const { page, shows } = await open();
  await shows('.examples a').toHaveLength(5);
  for (let i = 0; i < 5; i++) {
    await page.locator('.examples a').nth(i).click();
    await shows('.summary').toEqual([expect.stringMatching(/^[1-9]/)]);
    await page.goBack();
    await shows('.examples a').toHaveLength(5);
    expect(await page.getByLabel('Query').inputValue()).toBe('');
  }
});

test("results follow typing and options, with the CLI's numbers, and a stale request is cancelled", async () => {
  const { page, shows } = await open();
  await page.route(/query=stale/, () => undefined);
  const [stale, cancelled] = [
    page.waitForRequest(/query=stale/),
    page.waitForEvent('requestfailed', (request) => /stale/.test(request.url())),
  ];
  await page.getByLabel('Query').fill('stale');
  await stale;
  await page.getByLabel('Query').fill('');
  await page.keyboard.type('people the', { delay: 30 });
  await cancelled;
  await page.getByLabel('Window').fill('2');
  await page.getByLabel('Scope').selectOption('sentence');
  for (const label of ['In order', 'Case', 'Accents']) await page.getByLabel(label, { exact: true }).check();
  await page.getByLabel('Filter').fill('year<1900');
  await page.keyboard.press('Enter');
  await shows('.chip').toEqual(['year<1900 ×']);
  const { matches, documents, perMillion } = json(
    `trikey count people the --within 2 --scope sentence --ordered --match-case --match-accents --where 'year<1900' --index ${index}`,
  );
  const summary = [`${matches} matches in ${documents} documents, ${decimal(perMillion)} per million words`];
  await shows('.summary').toEqual(summary);
  await page.reload();
  await shows('.summary').toEqual(summary);
});

test('an error is marked in the query, a doubt is noted, and the syntax is a click away', async () => {
  const { page, shows } = await open({ query: '🙂 due process NEAR/3 law' });
  await shows('[role=alert] mark').toEqual(['due process']);
  await page.getByLabel('Query').fill('war OR peace');
  await shows('.note').toEqual([expect.stringContaining('cat|dog')]);
  await page.getByText('Syntax').click();
  expect(await page.getByText('cat NOT NEAR/5 dog').isVisible()).toBe(true);
});

test('the concordance is sorted and sampled as its command is, and exports the same file', async () => {
  const { page, shows, command, exported } = await open({ query: GAPPED });
  await page.getByLabel('Sort by').selectOption('left');
  await page.getByLabel('Sample').fill('9');
  await page.getByLabel('Seed').fill('4');
  await shows('.takeaway code').toEqual([
    `trikey concordance '${GAPPED}' --sort left --sample 9 --seed 4 --index ${index}`,
  ]);
  const lines = linesOf(await command());
  await shows('.lines .match').toEqual(lines.map(({ match }) => match));
  await shows('.lines .place').toEqual(lines.map(({ id }) => id));
  expect(await exported()).toBe(shell(`${await command()} --bom`));
});

test('a million sorted lines are scrolled to their end, and Back returns there', async () => {
  const { page, shows, command } = await open({ query: '*e*|*o*', sort: 'right' });
  await shows('.summary').toEqual([expect.stringMatching(/^1,\d{3},\d{3} matches/)]);
  const total = (await page.locator('.summary').textContent()).split(' ')[0];
  await page.locator('.lines').evaluate((lines) => lines.scrollTo(0, lines.scrollHeight));
  await shows('.lines li:last-child .number').toEqual([total]);
  expect(await page.locator('.lines li').count()).toBeLessThan(40);
  const [last] = linesOf(`${await command()} --offset ${total.replaceAll(',', '') - 1}`);
  await page.waitForURL(/line=/);
  await page.locator('.lines li:last-child a').click();
  await page.waitForURL(new RegExp(`at=${last.positions[0]}`));
  await page.goBack();
  await shows('.lines .number').toContain(total);
});

test('a line opens its document at that place, with next and previous match, by keyboard', async () => {
  const { page, shows } = await open({ query: 'freedom', where: 'year=1941' });
  const { matches } = json(`trikey show '1941 Franklin D Roosevelt' --query freedom --index ${index}`);
  await page.locator('.lines a').nth(1).focus();
  await page.keyboard.press('Enter');
  await shows('.reader [role=status]').toEqual([`Match 2 of ${matches.length}`]);
  await page.getByText('Next match').focus();
  for (const number of [3, 4]) {
    await page.keyboard.press('Enter');
    await shows('.reader [role=status]').toEqual([`Match ${number} of ${matches.length}`]);
  }
  await page.getByText('Previous match').click();
  await page.waitForURL(new RegExp(`at=${matches[2]}`));
  await shows('.from-match').toEqual([expect.stringMatching(/^freedom/i)]);
});

test("documents are ranked and paged as the CLI does, and a field's value adds a filter", async () => {
  const { page, shows, command, exported } = await open({ query: 'peace war', view: 'documents' });
  await page.getByText('Next', { exact: true }).click();
  const { hits, total } = json(`${await command()} --offset 20 --limit 20`);
  await shows('.hits h2').toEqual(hits.map(({ id }) => id));
  expect((await exported()).trimEnd().split('\n')).toHaveLength(total + 1);
  await page.locator('.fields a', { hasText: 'party' }).first().click();
  await shows('.chip').toEqual([`party=${hits[0].fields.party} ×`]);
  await page.locator('.chip').click();
  await shows('.summary').toEqual([expect.stringContaining(`in ${total} documents`)]);
});

describe('each row has the numbers of its command, and opens its lines', () => {
  const ofWords = ({ key, matches, documents }) => [`${key}`, whole(matches), whole(documents)];
  const ofDocuments = (group) => [...ofWords(group), whole(group.words), decimal(group.perMillion)];
  const ofKeywords = (group) => [
    `${group.key}`,
    whole(group.matches),
    whole(group.againstMatches),
    decimal(group.logLikelihood),
    decimal(group.logRatio),
  ];

  test.each([
    ['gap', ofWords],
    ['match', ofWords],
    ['left', ofWords],
    ['right', ofWords],
    ['year/10', ofDocuments],
    ['party', ofDocuments],
    ['document', ofDocuments],
    ['keywords', ofKeywords],
  ])('%s', async (by, cellsOf) => {
    const { page, shows, rows, command, exported } = await open({ query: GAPPED });
    await page.getByRole('link', { name: 'Frequencies' }).click();
    await page.getByLabel('Show').selectOption(by);
    await shows('.takeaway code').toEqual([expect.stringContaining(`--by ${by.replace('keywords', 'match')}`)]);
    const shown = await rows();
    expect(shown).toEqual(
      json(await command())
        .groups.slice(0, shown.length)
        .map(cellsOf),
    );
    expect(await exported()).toBe(shell(`${await command()} --csv`));
    await page.locator('tbody tr').nth(2).locator('td').last().click();
    await shows('.summary').toEqual(matchesOf(shown[2][1]));
    await shows('.lines .match').not.toEqual([]);
    await page.goBack();
    await expect.poll(rows).toEqual(shown);
  });

  test('a column of the chart', async () => {
    const { page, shows, rows } = await open({ query: GAPPED, view: 'frequencies', by: 'year/10' });
    const { width, height } = await page.locator('canvas[width]').boundingBox();
    const [decade, matches] = (await rows()).at(-1);
    await page.locator('canvas').click({ position: { x: width - 15, y: height / 2 } });
    await shows('.chip').toEqual([`year>=${decade} ×`, `year<${Number(decade) + 10} ×`]);
    await shows('.summary').toEqual(matchesOf(matches));
  });

  test('a collocate', async () => {
    const { page, shows, rows, command, exported } = await open({ query: 'freedom', view: 'collocates' });
    await page.getByLabel('Rank by').selectOption('ll');
    await page.getByLabel('Words before').fill('0');
    await page.getByLabel('Words after').fill('1');
    await shows('.takeaway code').toEqual([expect.stringContaining('--left 0 --right 1 --measure ll')]);
    const { collocates } = json(await command());
    await expect
      .poll(rows)
      .toEqual(
        collocates
          .slice(0, 50)
          .map(({ word, count, frequency, score }) => [word, whole(count), whole(frequency), decimal(score)]),
      );
    expect(await exported()).toBe(shell(`${await command()} --csv`));
    await page.locator('tbody a').first().click();
    await shows('.summary').toEqual(matchesOf(collocates[0].count));
  });

  test('a document in the spread', async () => {
    const { page, shows } = await open({ query: 'freedom', view: 'spread' });
    const [{ id }] = json(`trikey search freedom --index ${index}`).hits;
    const { matches } = json(`trikey show '${id}' --query freedom --index ${index}`);
    await shows('.spread li:first-child a').toEqual([id, `${matches.length} matches`]);
    const { width } = await page.locator('.strip').first().boundingBox();
    await page
      .locator('.strip')
      .first()
      .click({ position: { x: width - 1, y: 5 } });
    await shows('.reader [role=status]').toEqual([`Match ${matches.length} of ${matches.length}`]);
    await page.goBack();
    await page.locator('.spread li:first-child a').last().click();
    await shows('.summary').toEqual(matchesOf(matches.length));
  });
});

test.each([
  ['light', 1200],
  ['dark', 360],
])('every view is accessible in %s, and fits %i pixels', async (colorScheme, width) => {
  const axe = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
  for (const [parameters, selector] of [
    [{ query: '' }, '.examples'],
    [{ query: '(a|' }, '.failure'],
    [{ where: 'year>1800' }, '.lines a'],
    [{ view: 'documents' }, '.hits'],
    [{ view: 'frequencies', by: 'year/10' }, 'canvas'],
    [{ view: 'frequencies', by: 'keywords' }, '.bars'],
    [{ view: 'collocates' }, '.bars'],
    [{ view: 'spread' }, '.spread'],
    [{ id: '1863 Abraham Lincoln', at: 900 }, '.reader'],
  ]) {
    const { page } = await open({ query: GAPPED, ...parameters }, { colorScheme, viewport: { width, height: 800 } });
    await page.locator(selector).first().waitFor();
    await page.evaluate(axe);
    const { violations } = await page.evaluate('axe.run()');
    expect(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
      selector,
    ).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth'), selector).toBeLessThanOrEqual(width);
  }
});
