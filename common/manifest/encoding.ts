/**
 * The manifest as it is stored.
 *
 *     "trikey-index " format " " crc32:hex8 "\n" json
 */
import { crc32 } from 'node:zlib';
import { TrikeyError } from '../api/errors.js';
import { bufferOf } from '../format/bytes.js';
import { Analyser } from '../text/analyser.js';
import { FORMAT_VERSION, type Manifest, type Segment } from './manifest.js';

interface Format1 extends Omit<Manifest, 'segments' | 'shards'> {
  segments: (Pick<Segment, 'id' | 'documents' | 'positions' | 'sizes'> & { firstDocument: number })[];
  /** The deleted documents' numbers, each less the one before. */
  deleted: number[];
}

/** Nothing but the manifest changes, so the first commit after this is the whole migration. */
function upgradeManifest({ deleted, segments, ...manifest }: Format1): Manifest {
  const gaps = segments.map((): number[] => []);
  for (let i = 0, number = 0, segment = 0; i < deleted.length; i++) {
    number += deleted[i];
    while (number >= segments[segment + 1]?.firstDocument) segment++;
    gaps[segment].push(gaps[segment].length === 0 ? number : deleted[i]);
  }
  const workers = [...new Set(manifest.placement.flat())].sort();
  return {
    ...manifest,
    shards: workers.length > 0 ? [{ workers, ids: segments.map(({ id }) => id) }] : [],
    segments: segments.map(({ firstDocument: _, ...segment }, i) => ({
      ...segment,
      sections: [],
      columns: ['digest', 'id', 'number', 'rank', 'source', 'textBytes', 'title'],
      deleted: gaps[i].length,
      deletedNumbers: gaps[i],
    })),
  };
}

function checksumOf(body: Uint8Array): string {
  return crc32(body).toString(16).padStart(8, '0');
}

export function encodeManifest({ format: _, ...manifest }: Manifest): Buffer {
  const body = Buffer.from(JSON.stringify(manifest));
  return Buffer.concat([Buffer.from(`trikey-index ${FORMAT_VERSION} ${checksumOf(body)}\n`), body]);
}

/** `place` says in an error where the bytes came from. */
export function decodeManifest(bytes: Uint8Array, place: string): Manifest {
  const header = /^trikey-index (\d+) (.*)\n/.exec(bufferOf(bytes).toString('latin1', 0, 256));
  if (header && Number(header[1]) > FORMAT_VERSION) {
    throw new TrikeyError(
      'incompatible',
      `${place} has index format ${header[1]}, but this version of Trikey reads up to format ${FORMAT_VERSION}; upgrade Trikey`,
    );
  }
  const body = bufferOf(bytes).subarray(header?.[0].length);
  const damaged = (fault: string): TrikeyError =>
    new TrikeyError('corrupt', `${place} is damaged: ${fault}; restore the index from a backup`);
  if (header?.[2] !== checksumOf(body)) throw damaged('it fails its checksum');
  const stored = { ...JSON.parse(body.toString()), format: Number(header[1]) };
  // The checksum does not cover the format number.
  if (stored.format !== ('deleted' in stored ? 1 : 2)) throw damaged('its format number is wrong');
  const manifest: Manifest = stored.format === 1 ? upgradeManifest(stored) : stored;
  if (manifest.layout) new Analyser(manifest.layout.analyser, place);
  return manifest;
}
