/** Writers and readers that go on through any fault, and note everything that no fault excuses. */
import { setTimeout as sleep } from 'node:timers/promises';
import { collect } from '../scratch.js';
import { Random } from '../seeds.js';
import { History } from './history.js';

const DOCUMENTS_PER_WRITER = 30;
/** Longer than all the deadlines that a call can meet, one after another. */
const HANG_MS = 90_000;
const WORDS = Array.from({ length: 300 }, (_, i) => `w${i}`);

const versionIn = (text) => Number(/v(\d+)/.exec(text)?.[1]);

async function search(engine, query, options) {
  const { total, hits } = await engine.search(query, { limit: 1000, ...options });
  if (total !== hits.length) throw new Error(`${hits.length} hits of a total of ${total}`);
  return hits.map(({ id, title, snippet }) => [id, versionIn(options.snippets === false ? title : snippet)]);
}

/** Each reads other index files, and finds every document once. */
const READS = [
  (engine, signal) => search(engine, '"who are you"', { signal }),
  (engine, signal) => search(engine, 'you who', { signal, within: 40, snippets: false }),
  async (engine, signal) =>
    (await collect(engine.concordance('are you', { signal, within: 1 }))).map(({ id, right }) => [
      id,
      versionIn(right),
    ]),
  async (engine, signal) =>
    (await collect(engine.documents({ signal }))).map(({ id, title }) => [id, versionIn(title)]),
];

export class Load {
  history = new History();
  problems = [];
  counts = { reads: 0, refusedReads: 0, refusedWrites: 0 };
  private readonly engines;
  private readonly running = [];
  private version = 0;
  private isOver = false;

  constructor(engines, seed) {
    this.engines = engines;
    for (let i = 0; i < 3; i++) {
      this.running.push(this.write(`writer${i}`, new Random(seed + i)), this.read(new Random(seed - i - 1)));
    }
  }

  async stop() {
    this.isOver = true;
    await Promise.all(this.running);
  }

  /** Whether every router takes a write and answers every kind of read. */
  async works() {
    for (const [i, engine] of this.engines.entries()) {
      if (!(await this.add(engine, [`probe${i}`], new Random(i)))) return false;
      for (const read of READS) if (!(await this.check(engine, read))) return false;
    }
    return true;
  }

  private async attempt(refusals, call) {
    try {
      await call(AbortSignal.timeout(HANG_MS));
      return true;
    } catch (error) {
      if (error.kind !== 'unavailable') this.problems.push(`${error.kind}: ${error.message}`);
      this.counts[refusals]++;
      await sleep(200);
      return false;
    }
  }

  private add(engine, ids, random) {
    const version = ++this.version;
    const filler = () => random.many(100, () => random.zipf(WORDS)).join(' ');
    // A large upload's text goes from its router to the workers, and is built beside others.
    const padding = ' '.repeat(random.chance(0.3) ? 150_000 : 0);
    const documents = ids.map((id) => ({
      id,
      title: `v${version}`,
      text: `who are you v${version} ${filler()}${padding}`,
    }));
    const acknowledgements = ids.map((id) => this.history.write(id, version));
    return this.attempt('refusedWrites', async (signal) => {
      await engine.add(documents, { signal });
      for (const acknowledge of acknowledgements) acknowledge();
    });
  }

  private check(engine, read) {
    const problemsOf = this.history.read();
    return this.attempt('refusedReads', async (signal) => {
      this.problems.push(...problemsOf(await read(engine, signal)));
      this.counts.reads++;
    });
  }

  /** A deleted id is not used again, since a delete that failed would excuse its absence for ever. */
  private async write(writer, random) {
    let next = 0;
    const ids = random.many(DOCUMENTS_PER_WRITER, () => `${writer}-${next++}`);
    const doomed = [];
    for (; !this.isOver; await sleep(random.integer(0, 500))) {
      const engine = random.pick(this.engines);
      if (doomed.length > 0) {
        const acknowledge = this.history.write(doomed[0], undefined);
        const remove = (signal) => engine.delete([doomed[0]], { signal }).then(acknowledge);
        if (await this.attempt('refusedWrites', remove)) doomed.shift();
      } else if (random.chance(0.2)) {
        doomed.push(...ids.splice(random.integer(0, ids.length - 1), 1, `${writer}-${next++}`));
      } else if (random.chance(0.05)) await this.attempt('refusedWrites', (signal) => engine.compact({ signal }));
      else await this.add(engine, [...new Set(random.many(3, () => random.pick(ids)))], random);
    }
  }

  private async read(random) {
    for (; !this.isOver; await sleep(random.integer(0, 300))) {
      await this.check(random.pick(this.engines), random.pick(READS));
    }
  }
}
