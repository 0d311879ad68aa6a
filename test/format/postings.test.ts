import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteReader, ByteWriter, viewOf } from '../../common/format/bytes.js';
import { PostingDecoder, postingsOf } from '../../common/format/decoder.js';
import { distanceSlot, keyCodes } from '../../common/format/distances.js';
import { writeSlot } from '../../common/format/near-stop.js';
import { CHUNK, writePostings } from '../../common/format/postings.js';
import { Arena, heap } from '../../common/simd/heap.js';
import { kernels } from '../../common/simd/kernels.js';
import { Random, runs, seeds } from '../seeds.js';

const MAX_POSITION = 2 ** 30 - 2;

/** Each list takes the arrays of the one before, with what that left in them. */
const arena = new Arena();
const decoder = new PostingDecoder(arena);

function stored(positions: number[], codes: number[], format, payloads?: Uint8Array) {
  const out = new ByteWriter(1);
  out.byte(255);
  writePostings(out, format, Int32Array.from(positions), Int32Array.from(codes), positions.length, payloads);
  // What follows a list is another list's bytes, not zeros.
  const bytes = Uint8Array.from([...out.written(), 255, 255, 255, 255]);
  const list = { count: positions.length, bytes, view: viewOf(bytes), start: 1, end: out.length };
  decoder.open(list, format, true);
  return list;
}

function randomPositions(random: Random): number[] {
  const count = random.pick([1, 2, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK, 2 * CHUNK + 1, 500]);
  const [usual, huge] = [2 ** random.integer(0, 24) - 1, random.pick([0, 0.01, 0.3])];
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
    const bits = random.integer(0, 24);
    const codes = positions.map(() => random.pick([0, 2 ** bits - 1, random.integer(0, 2 ** bits - 1)]));
    const universe = random.pick([positions.at(-1), MAX_POSITION]) + 1;
    const format = { universe, codeBits: random.pick([bits, -1]), hasPayload: false };
    const list = stored(positions, codes, format);
    const expected = [positions, codes].join(';');
    const read = [new Int32Array(positions.length), new Int32Array(positions.length)];
    for (let last = decoder.chunks - 1; last >= 0; ) {
      const first = Math.max(0, last - random.integer(0, 2));
      decoder.decode(first, last);
      read[0].set(decoder.positions.view(), first * CHUNK);
      if (format.codeBits !== 0) read[1].set(decoder.codes.view(), first * CHUNK);
      last = first - 1;
    }
    expect(read.join(';'), `seed ${seed}`).toBe(expected);
    const whole = Array.from(postingsOf(list, format), (some) => `${some.positions}`);
    expect(`${whole}`, `seed ${seed}`).toBe(`${positions}`);
  }
});

test('decoding around wanted positions gives every posting near them, and passes over other chunks', () => {
  const wanted = arena.ints();
  let passedOver = 0;
  for (const seed of seeds(300)) {
    const random = new Random(seed);
    const positions = randomPositions(random);
    stored(positions, positions, { universe: MAX_POSITION + 1, codeBits: 0, hasPayload: false });
    const [low, high] = [-random.integer(0, 3), random.integer(0, 3)];
    // The ends of chunks are where one is most easily missed.
    const ends = positions.filter((_, i) => (i + 1) % CHUNK < 2);
    const around = random
      .many(random.integer(1, 3), () => random.pick(ends) - random.pick([low, high]))
      .map((position) => Math.max(0, Math.min(MAX_POSITION, position)))
      .sort((a, b) => a - b);
    wanted.seal(around.length);
    wanted.view().set(around);
    passedOver += positions.length - decoder.decode(0, decoder.chunks - 1, wanted.address, low, high);
    const isNear = (position) => around.some((each) => position >= each + low && position <= each + high);
    expect([...decoder.positions.view()].filter(isNear), `seed ${seed}`).toEqual(positions.filter(isNear));
  }
  expect(passedOver).toBeGreaterThan(0);
});

test('a skip lands on the first chunk that reaches the target, from wherever it starts', () => {
  for (const seed of seeds(300)) {
    const random = new Random(seed);
    const positions = randomPositions(random);
    stored(positions, positions, { universe: MAX_POSITION + 1, codeBits: 0, hasPayload: false });
    const target = Math.max(0, random.pick(positions) - random.integer(0, 1));
    const chunk = Math.floor(positions.findIndex((position) => position >= target) / CHUNK);
    for (let near = 0; near < decoder.chunks; near++) expect(decoder.find(target, near), `seed ${seed}`).toBe(chunk);
  }
});

test('each chunk has the payloads of its own postings', () => {
  const positions = Array.from({ length: CHUNK + 2 }, (_, i) => 3 * i);
  const payloads = Uint8Array.from(positions.flatMap((position) => [position, 7]));
  const format = { universe: 1000, codeBits: -1, hasPayload: true };
  stored(
    positions,
    positions.map(() => 2),
    format,
    payloads,
  );
  decoder.decode(1, 1);
  const payloadAt = (address) => [...heap.bytes.subarray(address, address + 2)];
  expect([...decoder.codes.view()].flatMap(payloadAt)).toEqual([3 * CHUNK, 7, 3 * CHUNK + 3, 7]);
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
  const [positions, records, record, shown] = [arena.ints(), arena.ints(), arena.ints(), arena.ints()];
  const property = fc.property(slots, lemma, (given, other) => {
    const out = new ByteWriter();
    for (const slot of given) writeSlot(out, Int32Array.from(slot), 0, slot.length);
    for (const ints of [positions, records]) ints.seal(1);
    positions.set(0, 100);
    records.set(0, record.reserve(out.length));
    heap.bytes.set(out.written(), record.address);
    for (const each of [...given.flat(), other]) {
      shown.length = kernels.showInRecords(positions.address, records.address, 1, 2, each, shown.reserve(4));
      expect([...shown.view()]).toEqual([98, 99, 101, 102].filter((_, slot) => given[slot].includes(each)));
    }
  });
  fc.assert(property, runs(300));
});
