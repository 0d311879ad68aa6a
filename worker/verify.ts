import { throwIfAborted, toTrikeyError } from '../common/api/errors.js';
import type { VerifyReport } from '../common/api/types.js';
import type { BlockId, PartId } from '../common/format/directory.js';
import type { PartReader } from '../common/read/parts.js';

const BLOCKS_PER_TURN = 256;
const MAX_PROBLEMS_PER_PART = 3;

/** Reads every block of `parts`. `onDamaged` hears of each part that is not whole. */
export async function verifyParts(
  store: PartReader,
  parts: PartId[],
  signal?: AbortSignal,
  onDamaged?: (id: PartId) => void,
): Promise<VerifyReport> {
  const report: VerifyReport = { blocks: 0, bytes: 0, problems: [] };
  for (const id of parts) {
    const problems: string[] = [];
    const note = (thrown: unknown): never[] => {
      const error = toTrikeyError(thrown);
      if (error.kind !== 'corrupt') throw error;
      problems.push(error.message);
      return [];
    };
    const blocks: BlockId[] = (await store.readDirectories([id]).catch(note)).flatMap((found) => found.blockIds());
    for (const block of blocks) {
      for (const bytes of await store.readBlocks([block]).catch(note)) report.bytes += bytes.length;
      if (++report.blocks % BLOCKS_PER_TURN !== 0) continue;
      await new Promise(setImmediate);
      throwIfAborted(signal);
    }
    if (problems.length === 0) continue;
    onDamaged?.(id);
    const more = problems.splice(MAX_PROBLEMS_PER_PART).length;
    if (more > 0) problems.push(`${more} more blocks of index file ${id.file} in segment ${id.segment} are damaged`);
    report.problems.push(...problems);
  }
  return report;
}
