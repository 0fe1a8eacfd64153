// What a PNG or JPEG file says of its pixels, which decides whether it is worth decoding.

export interface FileHeader {
  readonly format: 'png' | 'jpeg';
  /** The size as stored, before the orientation is applied. */
  width: number;
  height: number;
  /** Whether it has 16 bits a channel. */
  isDeep: boolean;
  /** Whether a browser may change its colours on the way to sRGB. */
  hasProfile: boolean;
  /** The EXIF orientation, from 1 to 8. */
  orientation: number;
}

const PNG_SIGNATURE = 0x89504e47;
const START_OF_IMAGE = 0xffd8;
const START_OF_SCAN = 0xda;
const [APP1, APP2] = [0xe1, 0xe2];
/** These are the markers of baseline, extended and progressive JPEG. */
const STARTS_OF_FRAME = [0xc0, 0xc1, 0xc2];
const ORIENTATION_TAG = 0x112;

const textAt = ({ buffer, byteOffset }: DataView, at: number, length: number): string =>
  new TextDecoder('latin1').decode(new Uint8Array(buffer, byteOffset + at, length));

/** EXIF data is laid out as a TIFF file, here from `start` on. */
function orientationOf(view: DataView, start: number): number {
  const isLittle = textAt(view, start, 2) === 'II';
  const directory = start + view.getUint32(start + 4, isLittle);
  for (let entry = 0; entry < view.getUint16(directory, isLittle); entry++) {
    const at = directory + 2 + 12 * entry;
    if (view.getUint16(at, isLittle) !== ORIENTATION_TAG) continue;
    const value = view.getUint16(at + 8, isLittle);
    return value >= 1 && value <= 8 ? value : 1;
  }
  return 1;
}

function pngHeader(view: DataView): FileHeader {
  const chunks = new Map<string, number>();
  for (let at = 8; !chunks.has('IDAT'); at += 12 + view.getUint32(at)) chunks.set(textAt(view, at + 4, 4), at + 8);
  const exif = chunks.get('eXIf');
  return {
    format: 'png',
    width: view.getUint32(16),
    height: view.getUint32(20),
    isDeep: view.getUint8(24) === 16,
    hasProfile: chunks.has('cICP') || (!chunks.has('sRGB') && (chunks.has('iCCP') || chunks.has('gAMA'))),
    orientation: exif ? orientationOf(view, exif) : 1,
  };
}

function jpegHeader(view: DataView): FileHeader {
  const header: FileHeader = { format: 'jpeg', width: 0, height: 0, isDeep: false, hasProfile: false, orientation: 1 };
  let profile = '';
  for (let at = 2; view.getUint8(at + 1) !== START_OF_SCAN; at += 2 + view.getUint16(at + 2)) {
    const marker = view.getUint8(at + 1);
    if (STARTS_OF_FRAME.includes(marker)) [header.height, header.width] = [5, 7].map((n) => view.getUint16(at + n));
    if (marker === APP1 && textAt(view, at + 4, 4) === 'Exif') header.orientation = orientationOf(view, at + 10);
    if (marker === APP2 && textAt(view, at + 4, 11) === 'ICC_PROFILE')
      profile += textAt(view, at + 4, view.getUint16(at + 2) - 2);
  }
  // Many photographs carry sRGB's own profile, which changes nothing. Its name is in ASCII or in UTF-16.
  header.hasProfile = profile !== '' && !/(?<!e-)sRGB/.test(profile.replaceAll('\0', ''));
  return header;
}

/** Returns undefined for any other format, and throws for a file that is cut short. */
export function readHeader(bytes: Uint8Array): FileHeader | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(0) === PNG_SIGNATURE) return pngHeader(view);
  return view.getUint16(0) === START_OF_IMAGE ? jpegHeader(view) : undefined;
}
