// The ways to encode a picture for viewers, from the best to the smallest.

export interface Level {
  readonly format: 'png' | 'jpeg';
  /** JPEG's quality, or 100. */
  readonly quality: number;
  /** An image's width and height, as a share of its patch's. */
  readonly scale: number;
  /** Whether fewer bytes are worth a slower encoder. */
  readonly isThorough: boolean;
  /** The level's usual size, as a share of the best JPEG's. This estimate is used until the level has been tried. */
  readonly size: number;
  /** If a frame takes more milliseconds than this on the link, the next level is the better choice. */
  readonly frameTime: number;
}

export const EXACT: Level = { format: 'png', quality: 100, scale: 1, isThorough: false, size: 1, frameTime: 33 };
/** The level of the pieces that make a picture exact over a slow link. */
export const EXACT_AND_SMALL: Level = { ...EXACT, isThorough: true };

const jpeg = (quality: number, scale: number, size: number, frameTime: number): Level => ({
  format: 'jpeg',
  quality,
  scale,
  isThorough: size < 0.5,
  size,
  frameTime,
});

export const BEST_JPEG = jpeg(80, 1, 1, 33);

/**
 * Quality falls first, and then size. Text cannot be read below half size, so the frame rate falls before the size goes
 * lower.
 */
export const LEVELS: readonly Level[] = [
  EXACT,
  BEST_JPEG,
  jpeg(65, 1, 0.72, 33),
  jpeg(50, 1, 0.57, 33),
  jpeg(35, 1, 0.42, 38),
  jpeg(45, 3 / 4, 0.31, 38),
  jpeg(55, 1 / 2, 0.2, 38),
  jpeg(40, 1 / 2, 0.155, 38),
  jpeg(28, 1 / 2, 0.12, 42),
  jpeg(20, 1 / 2, 0.09, 90),
  jpeg(28, 1 / 3, 0.06, 90),
  jpeg(28, 1 / 4, 0.038, 90),
  jpeg(28, 1 / 6, 0.02, 150),
  jpeg(20, 1 / 8, 0.01, 150),
];

/**
 * The levels for viewers that cannot stretch an image. Their frame rate falls where another viewer's picture would
 * shrink.
 */
export const FULL_SIZE_LEVELS: readonly Level[] = [
  ...LEVELS.filter(({ scale }) => scale === 1),
  jpeg(22, 1, 0.3, 60),
  jpeg(14, 1, 0.2, 90),
  jpeg(8, 1, 0.12, 90),
];
