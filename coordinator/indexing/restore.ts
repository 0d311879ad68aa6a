import { TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import { FrameReader } from '../../common/format/archive.js';
import { checkBlock, splitPart } from '../../common/format/directory.js';
import { decodeManifest } from '../../common/manifest/encoding.js';
import { partsOf } from '../../common/manifest/manifest.js';
import { type JobContext, runJob } from '../commit/run-job.js';
import { ShardChooser } from './shard-chooser.js';

/** Stores an archive's parts as they are, then makes them all visible in one commit. */
export async function restore(
  context: JobContext,
  chunks: AsyncIterable<Uint8Array>,
  signal?: AbortSignal,
): Promise<void> {
  const { ledger, tasks } = context;
  const current = ledger.current();
  if (current.layout) {
    throw new TrikeyError('conflict', 'the index has had documents added; a backup can only be loaded into a new one');
  }
  const frames = new FrameReader(chunks);
  const reserved: string[] = [];
  try {
    const manifest = decodeManifest(await frames.next(), 'the backup');
    const { defaults, layout, segments, order, nextDocument, wordsAdded, stopWordsAdded } = manifest;
    if (layout) {
      const { settings, files } = layout;
      const placed = await tasks.place(layout, current);
      const chooser = new ShardChooser(current);
      const reserve = async (id: string): Promise<void> => {
        const words = segments.find((segment) => segment.id === id)?.positions ?? 0;
        const shard = chooser.take(placed.shards.length, words);
        chooser.free(shard);
        reserved.push(await ledger.reserve(shard, reserved.length === 0 ? placed : {}, id));
      };
      for (const { segment, file } of partsOf(manifest)) {
        throwIfAborted(signal);
        if (!reserved.includes(segment)) await reserve(segment);
        const part = await frames.next();
        const { directory, blocks } = splitPart({ segment, file }, part);
        for (const id of directory.blockIds()) checkBlock(id, blocks[id.block]);
        await runJob(context, { segment, settings, files, work: { kind: 'load', file, part } }, signal);
      }
    }
    await ledger.update(() => ({ defaults, layout, segments, order, nextDocument, wordsAdded, stopWordsAdded }));
  } finally {
    await ledger.abandon(reserved);
    await frames.close();
  }
}
