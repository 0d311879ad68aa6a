/** A pool of threads that runs the functions of `T` by name. */
export interface Threads<T extends { [Name in keyof T]: (input: never) => unknown }> {
  readonly count: number;
  /**
   * `weight` is about how many words the call handles: a light call runs on the calling thread, which spares a small
   * job the start of the pool. Buffers in `move` are handed over, not copied.
   */
  run<Name extends keyof T>(
    name: Name,
    input: Parameters<T[Name]>[0],
    weight: number,
    move?: ArrayBuffer[],
  ): Promise<Awaited<ReturnType<T[Name]>>>;
}
