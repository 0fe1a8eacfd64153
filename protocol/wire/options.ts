export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

export type ColorFormat = 'rgba8' | 'rgb8' | 'rgb565' | 'index8';

export interface FramebufferConfig {
  width: number;
  height: number;
  color: ColorFormat;
  depthBits: 0 | 16 | 24;
  stencilBits: number;
  accumBits: 0 | 16;
  doubleBuffer: boolean;
  stereo: boolean;
  auxBuffers: number;
}

export const DEFAULT_FRAMEBUFFER: Readonly<FramebufferConfig> = {
  width: 640,
  height: 480,
  color: 'rgba8',
  depthBits: 24,
  stencilBits: 8,
  accumBits: 16,
  doubleBuffer: false,
  stereo: false,
  auxBuffers: 0,
};

/** A WebGL context has a drawing buffer of its own, so a session that is made for one needs only a front buffer. */
export const FRONT_BUFFER_ONLY: Readonly<Partial<FramebufferConfig>> = { depthBits: 0, stencilBits: 0, accumBits: 0 };

export function completeConfig(options: Partial<FramebufferConfig>): FramebufferConfig {
  const config = { ...DEFAULT_FRAMEBUFFER, ...options };
  // Colour-index mode has no accumulation buffer (section 4.2.4).
  return config.color === 'index8' ? { ...config, accumBits: 0 } : config;
}

export const SESSION_NAME = /^[A-Za-z0-9_-]{1,64}$/;

export const FRAME_FORMATS = ['png', 'jpeg', 'jpg', 'webp', 'raw'] as const;
export const COLOR_BUFFERS = ['front', 'back', 'front-right', 'back-right', 'aux0', 'aux1', 'aux2', 'aux3'] as const;
export const BUFFERS = [...COLOR_BUFFERS, 'depth', 'stencil', 'accum'] as const;

export type FrameFormat = (typeof FRAME_FORMATS)[number];
export type ColorBufferName = (typeof COLOR_BUFFERS)[number];
export type BufferName = (typeof BUFFERS)[number];

export interface FrameOptions {
  /** `'jpg'` is the same as `'jpeg'`, and `'raw'` is RGBA bytes. The default is `'png'`. */
  format?: FrameFormat;
  /** 1 to 100, for JPEG and WebP. The default is 90. */
  quality?: number;
  /** The default is `'front'`. */
  buffer?: BufferName;
  /** Keep the alpha channel instead of making the picture opaque. */
  alpha?: boolean;
}

export const DEFAULT_FRAME: Readonly<Required<FrameOptions>> = {
  format: 'png',
  quality: 90,
  buffer: 'front',
  alpha: false,
};
