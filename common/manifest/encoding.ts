/**
 * The manifest as it is stored.
 *
 *     "trikey-index " format " " crc32:hex8 "\n" json
 */

import { crc32 } from 'node:zlib';
import { TrikeyError } from '../api/errors.js';
import { bufferOf } from '../format/bytes.js';
import { unnumberedFormat, upgradeManifest } from '../legacy/manifest.js';
import { Analyser } from '../text/analyser.js';
import { FORMAT_VERSION, type Manifest } from './manifest.js';

function checksumOf(body: Uint8Array): string {
  return crc32(body).toString(16).padStart(8, '0');
}

export function encodeManifest(manifest: Manifest): Buffer {
  const body = Buffer.from(JSON.stringify({ ...manifest, format: FORMAT_VERSION }));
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
  const stored = JSON.parse(body.toString());
  const format = Number(header[1]);
  if (format !== (stored.format ?? unnumberedFormat(stored))) throw damaged('its format number is wrong');
  const manifest: Manifest = { ...(format === 1 ? upgradeManifest(stored) : stored), format };
  if (manifest.layout) new Analyser(manifest.layout.analyser, place);
  return manifest;
}
