/** Set operations on arrays of positions. Their tests are arithmetic, since branches on them could not be predicted. */
import { advance, END, get, lesser, put, seal } from './arrays';

export function shift(positions: usize, by: i32, from: i32, to: i32, out: usize): i32 {
  let length = 0;
  let previous = -END;
  const last = min(to - by, END - 1);
  for (let at = advance(positions, from - by); load<i32>(at) <= last; at += 4) {
    const position = load<i32>(at);
    put(out, length, position + by);
    length += i32(position !== previous);
    previous = position;
  }
  return seal(out, length);
}

export function unite(first: usize, second: usize, out: usize): i32 {
  let length = 0;
  for (let a = first, b = second; ; length++) {
    const x = load<i32>(a);
    const y = load<i32>(b);
    if ((x & y) === END) break;
    put(out, length, lesser(x, y));
    a += usize(x <= y) << 2;
    b += usize(y <= x) << 2;
  }
  return seal(out, length);
}

export function keepNear(positions: usize, count: i32, others: usize, low: i32, high: i32, out: usize): i32 {
  let length = 0;
  for (let i = 0, other = others; i < count; i++) {
    const position = get(positions, i);
    other = advance(other, position + low);
    put(out, length, position);
    length += i32(load<i32>(other) <= position + high);
  }
  return seal(out, length);
}
