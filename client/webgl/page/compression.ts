// Over a slow link, a page's shaders, meshes and textures arrive sooner if it takes the time to compress them.
import { deflateSync } from 'fflate';
import { encode } from '../../../protocol/wire/codec.ts';
import { DEFLATED, DEFLATED_PIECE_BYTES } from '../../../protocol/wire/messages.ts';

/** A server that answers sooner is on a local network, which carries bytes faster than a page compresses them. */
export const FAR_MS = 20;
/** A smaller batch takes only a few packets. */
const MIN_BYTES = 1 << 12;
const SAMPLE_BYTES = 1 << 13;
/** Data that keeps more than this share of its size is not worth the time. */
const WORST_RATIO = 0.85;

const deflate = (bytes: Uint8Array): Uint8Array => deflateSync(bytes, { level: 1 });

function deflatePiece(piece: Uint8Array): Uint8Array {
  const sample = piece.subarray(piece.length >> 1).subarray(0, SAMPLE_BYTES);
  const isNoise = piece.length > 4 * SAMPLE_BYTES && deflate(sample).length > WORST_RATIO * sample.length;
  return isNoise ? deflateSync(piece, { level: 0 }) : deflate(piece);
}

/** Compresses the calls of a batch that has about `bytes` bytes. Returns undefined if compressing does not pay. */
export function compressCalls(calls: readonly unknown[], bytes: number): unknown[] | undefined {
  if (bytes < MIN_BYTES) return undefined;
  const plain = encode(calls);
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < plain.length; at += DEFLATED_PIECE_BYTES)
    pieces.push(deflatePiece(plain.subarray(at, at + DEFLATED_PIECE_BYTES)));
  const size = pieces.reduce((sum, { length }) => sum + length, 0);
  return size > WORST_RATIO * plain.length ? undefined : [DEFLATED, plain.length, ...pieces];
}
