// The file of a saved session (docs/saved-sessions.md).
import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants } from 'node:zlib';

/** Version 2 added WebGL's contexts. */
const FORMAT_VERSION = 2;

const MAGIC = Buffer.from('TELEGLSS');
const HEADER_BYTES = MAGIC.length + 4 + 32;
/** Blocks are compressed side by side. Brotli's lowest quality is several times as fast as zlib's. */
const BLOCK_BYTES = 1 << 21;
const SAMPLE_BYTES = 1 << 16;
const OPTIONS = { chunkSize: 1 << 18, params: { [constants.BROTLI_PARAM_QUALITY]: 0 } };

/** A file's documents, each as its sections. The first is the main thread's, and the second the worker's. */
export type Documents = Uint8Array[][];

export class UnreadableFile extends Error {}

const [compress, decompress] = [promisify(brotliCompress), promisify(brotliDecompress)];

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

const blockStarts = (length: number): number[] =>
  Array.from({ length: Math.ceil(length / BLOCK_BYTES) }, (_, i) => i * BLOCK_BYTES);

/**
 * Compresses a block, unless a sample shows that it is noise. Compressing noise would keep clients waiting the longest,
 * for the least gain.
 */
async function packBlock(block: Uint8Array): Promise<Uint8Array> {
  const sample = block.subarray(block.length >> 1, (block.length >> 1) + SAMPLE_BYTES);
  if (block.length > 2 * SAMPLE_BYTES && (await compress(sample, OPTIONS)).length > sample.length / 3) return block;
  const packed = await compress(block, OPTIONS);
  return packed.length < block.length ? packed : block;
}

async function unpackBlock(block: Buffer, length: number): Promise<Uint8Array> {
  return block.length === length ? block : decompress(block, { chunkSize: BLOCK_BYTES, maxOutputLength: BLOCK_BYTES });
}

async function packSection(section: Uint8Array): Promise<Uint8Array[]> {
  const blocks = await Promise.all(
    blockStarts(section.length).map((start) => packBlock(section.subarray(start, start + BLOCK_BYTES))),
  );
  return [word(section.length), ...blocks.flatMap((block) => [word(block.length), block])];
}

/** The file's bytes, in pieces. `version` is the oldest format that can hold the documents. */
export async function writeSavedFile(documents: Documents, version: number): Promise<Uint8Array[]> {
  const packed = await Promise.all(
    documents.map(async (sections) => [
      word(sections.length),
      ...(await Promise.all(sections.map(packSection))).flat(),
    ]),
  );
  const body = [word(documents.length), ...packed.flat()];
  const checksum = body.reduce((hash, piece) => hash.update(piece), createHash('sha256')).digest();
  return [MAGIC, word(version), checksum, ...body];
}

async function checksumOf(bytes: Uint8Array): Promise<Buffer> {
  const hash = createHash('sha256');
  for (const start of blockStarts(bytes.length)) {
    hash.update(bytes.subarray(start, start + BLOCK_BYTES));
    // This runs on the main thread, beside other sessions' sockets.
    await new Promise(setImmediate);
  }
  return hash.digest();
}

/** Rejects with UnreadableFile. `reserve` is called with each section's length before it is unpacked, and may throw. */
export async function readSavedFile(file: Buffer, reserve: (bytes: number) => void): Promise<Documents> {
  if (file.length < HEADER_BYTES || !file.subarray(0, MAGIC.length).equals(MAGIC))
    throw new UnreadableFile('it is not a saved session');
  const version = file.readUInt32LE(MAGIC.length);
  if (version > FORMAT_VERSION)
    throw new UnreadableFile(`its format ${version} is newer than this server's ${FORMAT_VERSION}`);
  const checksum = await checksumOf(file.subarray(HEADER_BYTES));
  if (version < 1 || !checksum.equals(file.subarray(MAGIC.length + 4, HEADER_BYTES)))
    throw new UnreadableFile('it is damaged: its checksum is wrong');

  let at = HEADER_BYTES;
  const take = (length: number): Buffer => {
    at += length;
    return file.subarray(at - length, at);
  };
  const number = (): number => take(4).readUInt32LE();
  const each = <T>(read: () => T): T[] => Array.from({ length: number() }, read);
  const packed = each(() =>
    each(() => {
      const length = number();
      reserve(length);
      return { length, blocks: blockStarts(length).map(() => take(number())) };
    }),
  );
  const unpack = async ({ length, blocks }: { length: number; blocks: Buffer[] }): Promise<Uint8Array> => {
    const section = new Uint8Array(length);
    await Promise.all(
      blocks.map(async (block, i) =>
        section.set(await unpackBlock(block, Math.min(BLOCK_BYTES, length - i * BLOCK_BYTES)), i * BLOCK_BYTES),
      ),
    );
    return section;
  };
  return Promise.all(packed.map((sections) => Promise.all(sections.map(unpack))));
}
