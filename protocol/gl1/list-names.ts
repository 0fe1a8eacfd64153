import { GL } from '../gl/constants.ts';
import { elementOfType } from '../gl/elements.ts';

/** The size of one name in an array for CallLists (section 5.4), or undefined for a type that it does not take. */
export function listNameBytes(type: number): number | undefined {
  if (type >= GL.GL_2_BYTES && type <= GL.GL_4_BYTES) return type - GL.GL_2_BYTES + 2;
  return type === GL.DOUBLE ? undefined : elementOfType(type)?.bytes;
}
