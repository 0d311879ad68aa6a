import { TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import { FrameReader } from '../../common/format/archive.js';
import { checkBlock, splitPart } from '../../common/format/directory.js';
import { decodeManifest } from '../../common/manifest/manifest.js';
import { type BuildContext, runJob } from './build.js';

/** Stores an archive's parts as they are, then makes them all visible in one commit. */
export async function restore(
  context: BuildContext,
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
    const { defaults, layout, segments, deleted, nextDocument, wordsAdded, stopWordsAdded } = decodeManifest(
      await frames.next(),
      'the backup',
    );
    if (layout) {
      const { settings, files } = layout;
      const placement = await tasks.place(layout, current);
      for (const { id: segment } of segments) {
        reserved.push(await ledger.reserve({ placement }, segment));
        for (let file = 0; file < files.length; file++) {
          throwIfAborted(signal);
          const part = await frames.next();
          const { directory, blocks } = splitPart({ segment, file }, part);
          for (const id of directory.blockIds()) checkBlock(id, blocks[id.block]);
          await runJob(context, { segment, settings, files, work: { kind: 'load', file, part } }, signal);
        }
      }
    }
    await ledger.update(() => ({ defaults, layout, segments, deleted, nextDocument, wordsAdded, stopWordsAdded }));
  } finally {
    await ledger.abandon(reserved);
    await frames.close();
  }
}
