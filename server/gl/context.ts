import { GL } from '../../protocol/constants.ts';
import type { FramebufferConfig } from '../../protocol/options.ts';
import { type Box, type Region, rectOf } from '../raster/box.ts';
import type { Budget } from '../raster/budget.ts';
import type { Framebuffer } from '../raster/framebuffer.ts';
import type { Surface } from '../raster/surface.ts';
import type { Task } from '../raster/task.ts';
import { initialState } from './state-table.ts';

/** What GL leaves to the window system. */
export interface WindowSystem {
  /** The longest side of a framebuffer or texture. */
  readonly maxSide: number;
  resize(width: number, height: number): Task;
  moveWindow(surface: Surface, window: Box): Task;
}

const FREE_ANSWER_BYTES = 1 << 16;

/** What a batch's answers cost the session. The first few are free, so that a session at its limit still answers. */
export const chargeFor = (answerBytes: number): number => Math.max(0, answerBytes - FREE_ANSWER_BYTES);

/** One client's GL state. */
export class Context {
  readonly state = initialState();
  /** The first error since `getError` last asked. */
  error: number = GL.NO_ERROR;
  /** The mode of the Begin that is open. */
  primitive: number | undefined;
  /** The size of the current batch's answers. */
  answerBytes = 0;

  constructor(
    readonly surface: Surface,
    readonly windowSystem: WindowSystem,
  ) {
    const { width, height } = rectOf(surface.window);
    this.state.VIEWPORT = this.state.SCISSOR_BOX = [0, 0, width, height];
    this.state.DRAW_BUFFER = this.state.READ_BUFFER = this.config.doubleBuffer ? GL.BACK : GL.FRONT;
  }

  get framebuffer(): Framebuffer {
    return this.surface.framebuffer;
  }

  get config(): FramebufferConfig {
    return this.framebuffer.config;
  }

  get budget(): Budget {
    return this.framebuffer.heap.budget;
  }

  get isIndexMode(): boolean {
    return this.config.color === 'index8';
  }

  /** The pixels that pass the ownership and scissor tests. */
  get writable(): Region {
    return this.surface.ownedWithin(this.state.SCISSOR_TEST ? this.state.SCISSOR_BOX : undefined);
  }

  /** Call before making an answer of any size. Throws OutOfMemory. */
  reserveAnswer(bytes: number): void {
    this.budget.charge(chargeFor(this.answerBytes + bytes) - chargeFor(this.answerBytes));
    this.answerBytes += bytes;
  }
}
