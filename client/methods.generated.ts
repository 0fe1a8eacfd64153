// Written by `npm run generate` from protocol/command-table.ts.
import type { FrameOptions, Numbers, Pixels, Rect } from './types.ts';

export interface Methods {
  begin(mode: number): void;
  end(): void;
  clear(mask: number): void;
  clearColor(red: number, green: number, blue: number, alpha: number): void;
  clearIndex(index: number): void;
  clearDepth(depth: number): void;
  clearStencil(value: number): void;
  clearAccum(red: number, green: number, blue: number, alpha: number): void;
  colorMask(red: boolean | number, green: boolean | number, blue: boolean | number, alpha: boolean | number): void;
  indexMask(mask: number): void;
  depthMask(flag: boolean | number): void;
  stencilMask(mask: number): void;
  drawBuffer(buffer: number): void;
  readBuffer(buffer: number): void;
  accum(op: number, value: number): void;
  scissor(x: number, y: number, width: number, height: number): void;
  alphaFunc(func: number, ref: number): void;
  stencilFunc(func: number, ref: number, mask: number): void;
  stencilOp(fail: number, zfail: number, zpass: number): void;
  depthFunc(func: number): void;
  blendFunc(sfactor: number, dfactor: number): void;
  logicOp(opcode: number): void;
  enable(cap: number): void;
  disable(cap: number): void;
  isEnabled(cap: number): Promise<boolean>;
  getBooleanv(pname: number): Promise<boolean[]>;
  getIntegerv(pname: number): Promise<number[]>;
  getFloatv(pname: number): Promise<number[]>;
  getDoublev(pname: number): Promise<number[]>;
  getError(): Promise<number>;
  getString(name: number): Promise<string>;
  flush(): void;
  finish(): Promise<void>;
  viewport(x: number, y: number, width: number, height: number): void;
  pixelStoref(pname: number, param: number): void;
  pixelStorei(pname: number, param: number): void;
  readPixels(x: number, y: number, width: number, height: number, format: number, type: number): Promise<Pixels>;
  swapBuffers(): void;
  frame(options?: FrameOptions): Promise<Uint8Array>;
  resize(width: number, height: number): void;
  setPalette(first: number, rgbBytes: Numbers): void;
  setWindow(rect: Rect): void;
}
