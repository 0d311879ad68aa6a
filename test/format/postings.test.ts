import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteReader, ByteWriter, viewOf } from '../../common/format/bytes.js';
import { distanceSlot, keyCodes } from '../../common/format/distances.js';
import { writeSlot } from '../../common/format/near-stop.js';
import { CHUNK, writePostings } from '../../common/format/postings.js';
import { Random, runs, seeds } from '../seeds.js';

const MAX_POSITION = 2 ** 30 - 2;

function stored(positions: number[], codes: number[], format, payloads?: Uint8Array) {
  const out = new ByteWriter(1);
  out.byte(255);
  writePostings(out, format, Int32Array.from(positions), Int32Array.from(codes), 0, positions.length, payloads);
  // What follows a list is another list's bytes, not zeros.
  const bytes = Uint8Array.from([...out.written(), 255, 255, 255, 255]);
  const list = { count: positions.length, bytes, view: viewOf(bytes), start: 1, end: out.length };
  return { bytes, decoder: new ChunkDecoder().open(list, format) };
}

function randomPositions(random: Random): number[] {
  const count = random.pick([1, 2, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK, 2 * CHUNK + 1, 500]);
  const [usual, huge] = [random.pick([0, 1, 9, 2 ** 12, 2 ** 24]), random.pick([0, 0.01, 0.3])];
  let position = 0;
  return random.many(count, () => {
    position = Math.min(
      MAX_POSITION,
      position + random.integer(0, random.chance(huge) ? 2 ** random.integer(5, 30) : usual),
    );
    return position;
  });
}

test('postings come back at any gap, code width and chunk boundary', () => {
  for (const seed of seeds(1000)) {
    const random = new Random(seed);
    const positions = randomPositions(random);
    const bits = random.pick([0, 1, 7, 10, 24]);
    const codes = positions.map(() => random.pick([0, 2 ** bits - 1, random.integer(0, 2 ** bits - 1)]));
    const universe = random.pick([positions.at(-1), MAX_POSITION]) + 1;
    const { decoder } = stored(positions, codes, { universe, codeBits: random.pick([bits, -1]), hasPayload: false });
    const read = [new Int32Array(positions.length), new Int32Array(positions.length)];
    for (let chunk = decoder.chunks - 1; chunk >= 0; chunk--) decoder.decode(chunk, read[0], read[1], chunk * CHUNK);
    expect(read.join(';'), `seed ${seed}`).toBe([positions, codes].join(';'));
  }
});

test('a skip lands on the first chunk that reaches the target, from wherever it starts', () => {
  for (const seed of seeds(300)) {
    const random = new Random(seed);
    const positions = randomPositions(random);
    const { decoder } = stored(positions, positions, { universe: MAX_POSITION + 1, codeBits: 0, hasPayload: false });
    const target = Math.max(0, random.pick(positions) - random.integer(0, 1));
    const chunk = Math.floor(positions.findIndex((position) => position >= target) / CHUNK);
    for (let near = 0; near < decoder.chunks; near++) expect(decoder.find(target, near), `seed ${seed}`).toBe(chunk);
  }
});

test('each chunk has the payloads of its own postings', () => {
  const positions = Array.from({ length: CHUNK + 2 }, (_, i) => 3 * i);
  const payloads = Uint8Array.from(positions.flatMap((position) => [position, 7]));
  const format = { universe: 1000, codeBits: -1, hasPayload: true };
  const { bytes, decoder } = stored(
    positions,
    positions.map(() => 2),
    format,
    payloads,
  );
  decoder.decode(1, new Int32Array(CHUNK), new Int32Array(CHUNK), 0);
  expect([...bytes.subarray(decoder.payloadStart, -4)]).toEqual([3 * CHUNK, 7, 3 * CHUNK + 3, 7]);
});

test('varints come back at every width', () => {
  const values = [0, 2 ** 31 - 1, ...[7, 14, 21, 28].flatMap((bits) => [2 ** bits - 1, 2 ** bits])];
  const out = new ByteWriter(1);
  for (const value of values) out.varint(value);
  const reader = new ByteReader(out.written());
  expect(values.map(() => reader.varint())).toEqual(values);
});

test.each([2, 5, 15])('at MaxDistance %i every pair of distances has its own code', (maxDistance) => {
  const { bits, second, third, codes } = keyCodes(maxDistance, 'full').triple;
  expect(second).toHaveLength(2 * maxDistance * (2 * maxDistance - 1));
  expect(second.length).toBeLessThanOrEqual(2 ** bits);
  expect([...second].map((distance, code) => codes[distanceSlot(distance, third[code])])).toEqual([...second.keys()]);
});

test('a near-stop-word record comes back, with any lemmas in any slot', () => {
  const lemma = fc.oneof(fc.constantFrom(0, 222, 223, 224, 254, 255, 256, 4095), fc.nat(4095));
  const slots = fc.array(fc.array(lemma, { maxLength: 8 }), { minLength: 4, maxLength: 4 });
  const property = fc.property(slots, (given) => {
    const out = new ByteWriter();
    for (const slot of given) writeSlot(out, Int32Array.from(slot), 0, slot.length);
    const [lemmas, distances] = [new Int32Array(32), new Int32Array(32)];
    const count = readRecord(out.written(), 0, 2, lemmas, distances);
    const signature = signatureOfRecord(out.written(), 0, out.length);
    expect(given.flat().filter((each) => (signature & signatureOfLemma(each)) === 0)).toEqual([]);
    expect([...lemmas.subarray(0, count)]).toEqual(given.flat());
    expect([...distances.subarray(0, count)]).toEqual(given.flatMap((slot, i) => slot.map(() => [-2, -1, 1, 2][i])));
  });
  fc.assert(property, runs(300));
});
