// The exact type of each kind of result.
import { type Context, connect, type Data, type Pixels, TeleglError } from 'telegl/client';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is<Wanted>(...proof: Same<Actual, Wanted> extends true ? [] : [never]): void;
};

const gl: Context = await connect('ws://127.0.0.1:8080', { width: 64, color: 'rgb565', token: async () => 'secret' });
const box = [0, 0, 1, 1] as const;

typeOf(await gl.readPixels(...box, gl.RGBA, gl.UNSIGNED_BYTE)).is<Uint8Array<ArrayBuffer>>();
typeOf(await gl.readPixels(...box, gl.RGBA, gl.BYTE)).is<Int8Array<ArrayBuffer>>();
typeOf(await gl.readPixels(...box, gl.RGBA, gl.UNSIGNED_SHORT)).is<Uint16Array<ArrayBuffer>>();
typeOf(await gl.readPixels(...box, gl.RGBA, gl.SHORT)).is<Int16Array<ArrayBuffer>>();
typeOf(await gl.readPixels(...box, gl.RGBA, gl.UNSIGNED_INT)).is<Uint32Array<ArrayBuffer>>();
typeOf(await gl.readPixels(...box, gl.RGBA, gl.INT)).is<Int32Array<ArrayBuffer>>();
typeOf(await gl.readPixels(...box, gl.DEPTH_COMPONENT, gl.FLOAT)).is<Float32Array<ArrayBuffer>>();
typeOf(await gl.readPixels(...box, gl.STENCIL_INDEX, gl.BITMAP)).is<Uint8Array<ArrayBuffer>>();
typeOf(await gl.getTexImage(gl.TEXTURE_2D, 0, gl.RGB, gl.FLOAT)).is<Float32Array<ArrayBuffer>>();
// @ts-expect-error: the check itself can fail
typeOf(await gl.getTexImage(gl.TEXTURE_2D, 0, gl.RGB, gl.FLOAT)).is<Pixels>();
const { UNSIGNED_BYTE } = gl;
typeOf(await gl.getTexImage(gl.TEXTURE_2D, 0, gl.RGB, UNSIGNED_BYTE)).is<Uint8Array<ArrayBuffer>>();

// A variable that starts as one constant can take another.
let type = gl.UNSIGNED_BYTE;
if (gl.width > 1) type = gl.FLOAT;
export const anyPixels = await gl.readPixels(...box, gl.RGBA, type);
typeOf(anyPixels).is<Pixels>();

typeOf(await gl.frame()).is<Uint8Array<ArrayBuffer>>();
typeOf(await gl.getPolygonStipple()).is<Uint8Array<ArrayBuffer>>();
typeOf(await gl.getBooleanv(gl.DITHER)).is<boolean[]>();
typeOf(await gl.areTexturesResident(1, [1])).is<boolean[]>();
typeOf(await gl.getFloatv(gl.MODELVIEW_MATRIX)).is<number[]>();
typeOf(await gl.genTextures(1)).is<number[]>();
typeOf(await gl.isList(1)).is<boolean>();
typeOf(await gl.getString(gl.VENDOR)).is<string>();
typeOf(await gl.renderMode(gl.RENDER)).is<number>();
typeOf(await gl.getPointerv(gl.SELECTION_BUFFER_POINTER)).is<Uint32Array | null>();
typeOf(await gl.getPointerv(gl.FEEDBACK_BUFFER_POINTER)).is<Float32Array | null>();
export const pointer = await gl.getPointerv(gl.VERTEX_ARRAY_POINTER);
typeOf(pointer).is<Data | null>();

gl.on('input', ({ x, viewer }) => typeOf([x, viewer]).is<number[]>());
gl.on('close', (error) => typeOf(error).is<TeleglError | undefined>());
await gl.close().catch((error: unknown) => error instanceof TeleglError && error.code === 'CLOSED');
