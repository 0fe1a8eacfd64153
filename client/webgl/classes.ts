// The classes that a browser with WebGL has as globals, with TypeScript's own types for them. Nothing else is exported.
import { CONTEXTS } from './contexts.ts';
import { INTERFACES, WEBGL_OBJECT } from './objects.ts';

type Globals = typeof globalThis;

export { WebGLContextEvent } from './context-event.ts';

export const WebGLRenderingContext = CONTEXTS[1] as unknown as Globals['WebGLRenderingContext'];
export const WebGL2RenderingContext = CONTEXTS[2] as unknown as Globals['WebGL2RenderingContext'];
export const WebGLObject = WEBGL_OBJECT as unknown as new () => object;
export const WebGLActiveInfo = INTERFACES.ActiveInfo as unknown as Globals['WebGLActiveInfo'];
export const WebGLBuffer = INTERFACES.Buffer as unknown as Globals['WebGLBuffer'];
export const WebGLFramebuffer = INTERFACES.Framebuffer as unknown as Globals['WebGLFramebuffer'];
export const WebGLProgram = INTERFACES.Program as unknown as Globals['WebGLProgram'];
export const WebGLQuery = INTERFACES.Query as unknown as Globals['WebGLQuery'];
export const WebGLRenderbuffer = INTERFACES.Renderbuffer as unknown as Globals['WebGLRenderbuffer'];
export const WebGLSampler = INTERFACES.Sampler as unknown as Globals['WebGLSampler'];
export const WebGLShader = INTERFACES.Shader as unknown as Globals['WebGLShader'];
export const WebGLShaderPrecisionFormat =
  INTERFACES.ShaderPrecisionFormat as unknown as Globals['WebGLShaderPrecisionFormat'];
export const WebGLSync = INTERFACES.Sync as unknown as Globals['WebGLSync'];
export const WebGLTexture = INTERFACES.Texture as unknown as Globals['WebGLTexture'];
export const WebGLTransformFeedback = INTERFACES.TransformFeedback as unknown as Globals['WebGLTransformFeedback'];
export const WebGLUniformLocation = INTERFACES.UniformLocation as unknown as Globals['WebGLUniformLocation'];
export const WebGLVertexArrayObject = INTERFACES.VertexArray as unknown as Globals['WebGLVertexArrayObject'];
