import { badRequest } from '../../../protocol/wire/errors.ts';
import type { Api } from '../api.ts';
import { DeviceBackend } from './backend.ts';
import { WebGlBatch } from './batch.ts';
import type { SavedContext } from './saved-context.ts';
import { restoreContext, saveContext } from './saved-context.ts';

/** WebGL 1 and 2. */
export const WEBGL: Api = {
  savedFormat: 2,
  createContext(drawable, desktop) {
    if (desktop.framebuffer.config.color === 'index8')
      throw badRequest('WebGL cannot draw in a session whose framebuffer holds colour indices');
    const backend = new DeviceBackend(drawable, desktop);
    desktop.framebuffer.isPremultiplied = true;
    return {
      drawable,
      answers: backend.answers,
      startBatch: (values, progress) => new WebGlBatch(backend.state, values, progress),
      save: () => saveContext(backend),
      restore: (saved) => restoreContext(backend, saved as SavedContext),
      close: () => backend.close(),
    };
  },
};
