/** An array of positions ascends, and is followed by eight of `END`, so that no loop has to test for its end. */
export const END: i32 = (1 << 30) - 1;

export function get(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

export function put(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

// V8 compiles `min`, `max` and `?:` to branches, which on positions could not be predicted.
export function lesser(a: i32, b: i32): i32 {
  return b + ((a - b) & ((a - b) >> 31));
}

export function greater(a: i32, b: i32): i32 {
  return a - ((a - b) & ((a - b) >> 31));
}

/** Ends an array of positions, and returns its length. */
export function seal(array: usize, length: i32): i32 {
  const end = array + ((<usize>length) << 2);
  v128.store(end, i32x4.splat(END));
  v128.store(end, i32x4.splat(END), 16);
  return length;
}

/** The address of the first position from `at` on that is not below `target`, which is at most `END`. */
export function advance(at: usize, target: i32): usize {
  let next = at;
  while (load<i32>(next, 28) < target) next += 32;
  const low = i32x4.lt_s(v128.load(next), i32x4.splat(target));
  const high = i32x4.lt_s(v128.load(next, 16), i32x4.splat(target));
  return next + ((<usize>popcnt(i8x16.bitmask(i16x8.narrow_i32x4_s(low, high)))) << 1);
}

/** Adds a position that belongs near the end, unless it is there already. Returns the new length. */
export function insert(array: usize, length: i32, position: i32): i32 {
  let at = length;
  while (at > 0 && get(array, at - 1) > position) at--;
  if (at > 0 && get(array, at - 1) === position) return length;
  for (let i = length; i > at; i--) put(array, i, get(array, i - 1));
  put(array, at, position);
  return length + 1;
}
