/**
 * The hot loops, in AssemblyScript. They keep no state and allocate nothing: `../kernels.ts` says what each does, and its
 * caller gives it the memory.
 */
export { admitMatches } from './documents';
export * from './forward';
export * from './packing';
export * from './pairs';
export * from './positions';
export * from './postings';
export * from './queues';
export * from './sorting';
export * from './windows';
export * from './words';

export function heapBase(): usize {
  return __heap_base;
}
