/** The DOM's `ImageData`, in sRGB with 8-bit channels. */
export class NodeImageData implements ImageData {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8ClampedArray<ArrayBuffer>;
  readonly colorSpace = 'srgb';

  constructor(first: Uint8ClampedArray<ArrayBuffer> | number, second: number, third?: number) {
    const given = typeof first === 'object' ? first : undefined;
    if (given && given[Symbol.toStringTag] !== 'Uint8ClampedArray')
      throw new TypeError('ImageData: the data must be a Uint8ClampedArray');
    this.width = (given ? second : Number(first)) >>> 0;
    this.height = (given ? (third ?? given.length / (4 * this.width)) : second) >>> 0;
    const length = 4 * this.width * this.height;
    if (length === 0)
      throw new DOMException('ImageData: the width and the height must be at least 1', 'IndexSizeError');
    if (given && given.length !== length)
      throw new DOMException(
        `ImageData: ${given.length} bytes are not ${this.width} by ${this.height}`,
        'IndexSizeError',
      );
    this.data = given ?? new Uint8ClampedArray(length);
  }

  get [Symbol.toStringTag](): string {
    return 'ImageData';
  }
}
