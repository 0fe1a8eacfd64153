import type { MessagePort } from 'node:worker_threads';
import type { ImageRequest } from '../../../protocol/scene/image-files.ts';
import { messageOf, TeleglError } from '../../../protocol/wire/errors.ts';
import { decodeImageFile } from '../../display/decode.ts';
import type { Environment } from '../../sessions/environment.ts';
import type { ImageAnswer } from './thread-main.ts';
import type { Upload } from './upload.ts';

/**
 * An image is in memory three times: on each of the two threads, and in the call's format. Its batch is counted
 * separately.
 */
const COPIES = 3;

/** Decodes the images of one scene for its thread, until the port closes. A scene holds one image at a time. */
export function serveImages(port: MessagePort, upload: Upload, { settings, inFlight }: Environment): void {
  let [held, isClosed] = [0, false];
  const hold = (bytes: number): void => {
    inFlight.bytes += bytes - held;
    held = bytes;
  };
  const reserve = (bytes: number): void => {
    if (isClosed) throw new TeleglError('CLOSED', 'the request was abandoned');
    inFlight.checkCapacity();
    hold(COPIES * bytes);
  };
  port.once('close', () => {
    isClosed = true;
    hold(0);
  });
  port.on('message', async (request: ImageRequest | 'release') => {
    if (request === 'release') return hold(0);
    const { source } = request;
    try {
      const file = typeof source === 'string' ? upload.imageNamed(source) : source;
      const image = await decodeImageFile(file, request, { ...settings, reserve });
      port.postMessage({ image } satisfies ImageAnswer);
    } catch (error) {
      const code = error instanceof TeleglError ? error.code : 'UNAVAILABLE';
      port.postMessage({ refusal: { code, message: messageOf(error) } } satisfies ImageAnswer);
    }
  });
}
