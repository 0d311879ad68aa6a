/** What was written to each document and when, and so which versions a read may show. `undefined` is no document. */
export class History {
  acknowledged = 0;
  private time = 0;
  private readonly writes = new Map<string, { version?: number; acknowledgedAt?: number }[]>();

  /** One writer has each id, and makes one call at a time. Returns what to call if this one is acknowledged. */
  write(id, version) {
    const write = { version, acknowledgedAt: undefined };
    this.writes.set(id, [...(this.writes.get(id) ?? []), write]);
    return () => {
      this.acknowledged++;
      write.acknowledgedAt = ++this.time;
    };
  }

  /** Returns what to call with the read's answer, as pairs of an id and a version. That lists what is wrong with it. */
  read() {
    const begunAt = ++this.time;
    return (pairs) => {
      const seen = new Map(pairs);
      const problems = seen.size < pairs.length ? ['a document is there twice'] : [];
      for (const id of new Set([...this.writes.keys(), ...seen.keys()])) {
        const writes = [{ acknowledgedAt: 0 }, ...(this.writes.get(id) ?? [])];
        const last = writes.findLastIndex(({ acknowledgedAt }) => acknowledgedAt < begunAt);
        // A call that failed may still be on its way.
        const possible = writes.filter(({ acknowledgedAt }, i) => i >= last || acknowledgedAt === undefined);
        if (possible.some(({ version }) => version === seen.get(id))) continue;
        problems.push(`${id} is ${seen.get(id) ?? 'absent'}, not ${writes[last].version ?? 'absent'}`);
      }
      return problems;
    };
  }
}
