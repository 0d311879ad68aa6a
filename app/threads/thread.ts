/** The entry point of a pool thread. */
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { collectGarbage } from '../../common/runtime/garbage.js';
import { callTask, type ThreadCall } from './thread-tasks.js';

/** Those of the arrays in an object, or in the objects and lists of arrays that it holds. */
function ownBuffers(value: unknown): ArrayBufferLike[] {
  if (ArrayBuffer.isView(value)) return value.buffer instanceof ArrayBuffer ? [value.buffer] : [];
  if (typeof value !== 'object' || value === null) return [];
  return Array.isArray(value) && !ArrayBuffer.isView(value[0]) ? [] : Object.values(value).flatMap(ownBuffers);
}

/** Arrays in a result are handed over, not copied. */
export default async function run(call: ThreadCall): Promise<unknown> {
  const result = await callTask(call);
  if (call.isHeavy) setImmediate(collectGarbage);
  const movable = { [transferableSymbol]: ownBuffers(result), [valueSymbol]: result };
  return move(movable as Parameters<typeof move>[0]);
}
