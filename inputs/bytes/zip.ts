import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { messageOf } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import { type Allowance, type Source, Unreadable } from '../model/contract.js';
import { type Content, joinChunks, readWhole } from './content.js';
import { decodeText, settledEncoding } from './encoding.js';

const MAX_ENTRIES = 1_000_000;
const MAX_DEPTH = 3;
/** Text seldom shrinks to a tenth. */
const MAX_RATIO = 100;
const PAST_ALLOWANCE = 'the archive expands past the limit of 100 times its size, or 256 MiB if that is more';
/** What macOS adds to an archive. */
const LITTER = /(^|\/)(__MACOSX\/|\.DS_Store$)/;

const damaged = (error: unknown): Unreadable =>
  error instanceof Unreadable
    ? error
    : new Unreadable(`a zip archive that is damaged (${messageOf(error).split('. ')[0]})`);

/** macOS writes UTF-8 without saying so. */
function nameOf({ fileNameRaw, generalPurposeBitFlag, extraFields }: yauzl.Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? 0x800 : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}

/** An open zip archive. Nothing of it is written to disk, so a name in it is only a name. */
export class Archive {
  private readonly entries = new Map<string, yauzl.Entry>();
  private readonly file: yauzl.ZipFile;
  private readonly source: Source;
  private readonly allowance: Allowance;
  private readonly depth: number;

  private constructor(file: yauzl.ZipFile, source: Source) {
    const outer = source.kind === 'member' ? source : undefined;
    this.file = file;
    this.source = source;
    this.allowance = outer?.allowance ?? {
      bytes: Math.max(LIMITS.documentBytes, MAX_RATIO * file.fileSize),
      refusal: PAST_ALLOWANCE,
    };
    this.depth = (outer?.depth ?? 0) + 1;
  }

  /** The owner must call `close`. */
  static async open(source: Source, content: Content): Promise<Archive> {
    if (source.kind === 'member' && source.depth === MAX_DEPTH)
      throw new Unreadable('archives nest past the limit of three');
    const options = { autoClose: false, decodeStrings: false };
    const isOnDisk = source.kind === 'file' && !content.compressed && !content.complete;
    const bytes = isOnDisk ? undefined : await readWhole(content, 'an archive that is not a file of its own');
    const opening = bytes
      ? yauzl.fromBufferPromise(bytes, options)
      : yauzl.openPromise((source as Extract<Source, { kind: 'file' }>).location as unknown as string, options);
    const archive = new Archive(await opening.catch((error) => Promise.reject(damaged(error))), source);
    try {
      if (archive.file.entryCount > MAX_ENTRIES) throw new Unreadable('an archive over the limit of a million entries');
      for await (const entry of archive.file.eachEntry()) archive.entries.set(nameOf(entry), entry);
      return archive;
    } catch (error) {
      archive.close();
      throw damaged(error);
    }
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  /** A part of a document that is stored as an archive. */
  async text(name: string): Promise<string> {
    const entry = this.entries.get(name);
    if (!entry) throw new Unreadable(`the part ${JSON.stringify(name)} is missing`);
    if (entry.uncompressedSize > LIMITS.documentBytes)
      throw new Unreadable('expands past the limit of 256 MiB for a document');
    const chunks: Buffer[] = [];
    for await (const chunk of this.chunksOf(entry)) chunks.push(chunk);
    const bytes = joinChunks(chunks);
    return decodeText(bytes, { settled: settledEncoding(bytes, undefined) }, () => {});
  }

  *members(): Generator<Source> {
    const { source, allowance, depth } = this;
    const origin = source.kind === 'file' ? source.path : source.kind === 'member' ? source.origin : undefined;
    for (const [name, entry] of this.entries) {
      const isLink = entry.externalFileAttributes >>> 28 === 0xa;
      if (name.endsWith('/') || isLink || LITTER.test(name)) continue;
      const path = `${source.path}/${name}`;
      yield {
        kind: 'member',
        path,
        origin,
        size: entry.uncompressedSize,
        depth,
        allowance,
        chunks: () => this.chunksOf(entry),
      };
    }
  }

  close(): void {
    this.file.close();
  }

  /** yauzl holds an entry to the size that it declares. */
  private async *chunksOf(entry: yauzl.Entry): AsyncGenerator<Buffer> {
    if (entry.isEncrypted()) throw new Unreadable('encrypted; unpack the archive first');
    if (entry.uncompressedSize > this.allowance.bytes) throw new Unreadable(PAST_ALLOWANCE);
    this.allowance.bytes -= entry.uncompressedSize;
    let checksum = 0;
    try {
      const stream: Readable = await this.file.openReadStreamPromise(entry);
      for await (const chunk of stream) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
    } catch (error) {
      throw damaged(error);
    }
    if (checksum !== entry.crc32) throw damaged('an entry fails its checksum');
  }
}
