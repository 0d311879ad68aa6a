/** Inverts a stretch of a batch's words. */
import { get, put } from './arrays';

export function placeWords(
  forms: usize,
  count: i32,
  first: i32,
  isWanted: usize,
  routes: usize,
  next: usize,
  found: usize,
  out: usize,
): void {
  let length = 0;
  for (let i = 0; i < count; i++) {
    put(found, length, i);
    length += load<u8>(isWanted + get(forms, i));
  }
  for (let word = 0; word < length; word++) {
    const i = get(found, word);
    for (let route = get(routes, get(forms, i)), term = -1; term < 0; route++) {
      term = get(routes, route);
      const place = get(next, term & 0x7fffffff);
      put(next, term & 0x7fffffff, place + 1);
      put(out, place, first + i);
    }
  }
}
