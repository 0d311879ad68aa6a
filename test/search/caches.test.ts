import { describe, expect, test } from 'vitest';
import { viewOf } from '../../common/format/bytes.js';
import { bytesOf, MAX_KEY_BYTES } from '../../common/format/table.js';
import { Cache } from '../../common/read/cache.js';
import { ListCache } from '../../common/read/list-cache.js';
import { Random } from '../seeds.js';

const MIB = 2 ** 20;

describe('the cache of blocks', () => {
  const heldIn = (slots) => slots.values.filter((value) => value !== undefined);

  test('gives each place its last value or none, and stays within its bound', () => {
    const random = new Random(1);
    const cache = new Cache(MIB);
    const all = [cache.slots(100), cache.slots(100)];
    const last = new Map();
    let most = 0;
    for (let i = 0; i < 3000; i++) {
      const [slots, place] = [random.pick(all), random.integer(0, 99)];
      expect([undefined, last.get(slots.base + place)]).toContain(slots.get(place));
      if (random.chance(0.3)) continue;
      const value = { bytes: random.pick([1, 4096, 20_000]) };
      slots.set(place, value, value.bytes);
      last.set(slots.base + place, value);
      most = Math.max(
        most,
        all.flatMap(heldIn).reduce((sum, { bytes }) => sum + bytes, 0),
      );
    }
    expect(most).toBeGreaterThan(MIB / 8);
    expect(most + cache.ringBytes).toBeLessThanOrEqual(MIB);
  });

  test('keeps a value that is in use while others come and go', () => {
    const slots = new Cache(MIB).slots(1000);
    const used = {};
    slots.set(0, used, 4096);
    for (let place = 1; place < 1000; place++) {
      expect(slots.get(0)).toBe(used);
      slots.set(place, {}, 4096);
    }
    expect(slots.get(1)).toBeUndefined();
  });

  test('drops nothing for a value that is too large to keep', () => {
    const slots = new Cache(MIB).slots(2);
    slots.set(0, {}, 4096);
    slots.set(1, {}, MIB);
    expect([slots.get(0), slots.get(1)]).toEqual([{}, undefined]);
  });
});

describe('the cache of lists', () => {
  function listOf(count: number, length: number) {
    const bytes = Uint8Array.from({ length: length + 2 }, (_, i) => count + i);
    return { count, bytes, view: viewOf(bytes), start: 1, end: 1 + length };
  }
  const contents = (list) => list && `${list.count}: ${bytesOf(list)}`;

  test('tells keys apart by their part and by every byte, and has none that it was not given', () => {
    const cache = new ListCache(2 * MIB);
    expect(cache.get(1, 'fox')).toBeUndefined();
    const keys = ['fox', 'fo', 'fox\0', '\xff\0', 'x'.repeat(MAX_KEY_BYTES)];
    for (const [i, key] of keys.entries()) cache.add(1, key, listOf(i + 1, i));
    cache.addLong(2, 'fox', 0);
    expect(keys.map((key) => contents(cache.get(1, key)))).toEqual(keys.map((_, i) => contents(listOf(i + 1, i))));
    expect(cache.get(2, 'fox')).toBe(0);
    for (const key of ['', 'f', 'foy', 'x'.repeat(MAX_KEY_BYTES - 1)]) expect(cache.get(1, key)).toBeUndefined();
    expect([cache.get(2, 'fo'), cache.get(3, 'fox')]).toEqual([undefined, undefined]);
  });

  test.each([1, 1000])('starts anew when lists of %i bytes fill it, and those given out stay whole', (length) => {
    const cache = new ListCache(2 * MIB);
    const list = listOf(7, length);
    cache.add(1, 'first', list);
    const [first, { generation }] = [cache.get(1, 'first'), cache];
    let added = 0;
    while (cache.generation < generation + 3) cache.add(1, `${added++}`, listOf(added, length));
    expect(added).toBeGreaterThan(500);
    expect([cache.get(1, 'first'), cache.get(1, `${added - 2}`)]).toEqual([undefined, undefined]);
    const newest = cache.get(1, `${added - 1}`);
    expect([first, newest].map(contents)).toEqual([list, listOf(added, length)].map(contents));
    expect(newest.bytes.length).toBeLessThanOrEqual(2 * MIB);
  });

  test('keeps nothing if it is too small to be of use', () => {
    const cache = new ListCache(1000);
    cache.add(1, 'fox', listOf(1, 1));
    cache.addLong(1, 'dog', 5);
    expect([cache.get(1, 'fox'), cache.get(1, 'dog')]).toEqual([undefined, undefined]);
  });
});
