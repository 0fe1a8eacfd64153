// The entry point of a thread that parses scenes and plays them as a client.
import { once } from 'node:events';
import { type MessagePort as NodePort, parentPort } from 'node:worker_threads';
import { portTransport } from '../../../client/connection/port-transport.ts';
import type { Dial } from '../../../client/connection/transport.ts';
import { type Rendering, renderScene } from '../../../client/gl1/scenes/player.ts';
import type { DecodedImage, DecodeImage, ImageRequest } from '../../../protocol/scene/image-files.ts';
import { parseScene } from '../../../protocol/scene/scene.ts';
import { TeleglError } from '../../../protocol/wire/errors.ts';
import type { Refusal } from '../../../protocol/wire/messages.ts';
import type { FrameOptions } from '../../../protocol/wire/options.ts';

export interface SceneJob {
  readonly id: number;
  readonly file: Uint8Array;
  readonly frame: FrameOptions;
  readonly maxSeconds: number;
  /** The port over which the scene's client talks to the server. */
  readonly port: NodePort;
  /**
   * The port to the main thread, which does all image decoding. It answers an ImageRequest with an ImageAnswer, and
   * counts the image's memory until it gets 'release'.
   */
  readonly imagePort: NodePort;
}

export type ImageAnswer = { image: DecodedImage | undefined } | { refusal: Refusal };

export type SceneOutcome = { id: number } & (
  | { parsed: true }
  | { rendering: Rendering }
  | { refusal: Refusal }
  | { error: unknown }
);

const parent = parentPort as NodePort;
const tell = (outcome: SceneOutcome, transfer?: ArrayBuffer[]): void => parent.postMessage(outcome, transfer);

function decoderAt(port: NodePort): DecodeImage {
  const closed = new AbortController();
  port.once('close', () => closed.abort());
  return async (request: ImageRequest) => {
    port.postMessage(request);
    const [answer]: ImageAnswer[] = await once(port, 'message', { signal: closed.signal });
    if ('refusal' in answer) throw new TeleglError(answer.refusal.code, answer.refusal.message);
    return answer.image && { ...answer.image, release: () => port.postMessage('release') };
  };
}

parent.on('message', async ({ id, file, frame, maxSeconds, port, imagePort }: SceneJob) => {
  const dial: Dial = (_, events) => portTransport(port as unknown as MessagePort, events);
  try {
    const scene = parseScene(file);
    tell({ id, parsed: true });
    const rendering = await renderScene(dial, scene, frame, { maxSeconds, decodeImage: decoderAt(imagePort) });
    tell({ id, rendering }, [rendering.picture.buffer as ArrayBuffer]);
  } catch (error) {
    tell(error instanceof TeleglError ? { id, refusal: { code: error.code, message: error.message } } : { id, error });
  } finally {
    port.close();
  }
});
