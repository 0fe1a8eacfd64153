/** Each extension, and the version of WebGL that has it, or 0 for both. */
export const EXTENSIONS = {
  ANGLE_instanced_arrays: 1,
  EXT_blend_minmax: 1,
  EXT_color_buffer_float: 2,
  EXT_color_buffer_half_float: 0,
  EXT_float_blend: 0,
  EXT_frag_depth: 1,
  EXT_shader_texture_lod: 1,
  EXT_sRGB: 1,
  EXT_texture_compression_rgtc: 0,
  EXT_texture_filter_anisotropic: 0,
  OES_element_index_uint: 1,
  OES_fbo_render_mipmap: 1,
  OES_standard_derivatives: 1,
  OES_texture_float: 1,
  OES_texture_float_linear: 0,
  OES_texture_half_float: 1,
  OES_texture_half_float_linear: 1,
  OES_vertex_array_object: 1,
  WEBGL_color_buffer_float: 1,
  WEBGL_compressed_texture_s3tc: 0,
  WEBGL_compressed_texture_s3tc_srgb: 0,
  WEBGL_debug_renderer_info: 0,
  WEBGL_depth_texture: 1,
  WEBGL_draw_buffers: 1,
  WEBGL_lose_context: 0,
  WEBGL_multi_draw: 0,
} as const;

export type ExtensionName = keyof typeof EXTENSIONS;

/** What enabling an extension also enables, as their specifications say. */
export const IMPLIED: Partial<Record<ExtensionName, ExtensionName>> = {
  EXT_color_buffer_float: 'EXT_float_blend',
  OES_texture_float: 'WEBGL_color_buffer_float',
  OES_texture_half_float: 'EXT_color_buffer_half_float',
  WEBGL_color_buffer_float: 'EXT_float_blend',
  WEBGL_multi_draw: 'ANGLE_instanced_arrays',
};

export const extensionsOf = (version: number): ExtensionName[] =>
  (Object.keys(EXTENSIONS) as ExtensionName[]).filter((name) => [0, version].includes(EXTENSIONS[name]));

interface Enabled {
  readonly version: number;
  readonly extensions: Partial<Record<ExtensionName, true>>;
}

/** Whether a context has a feature of WebGL 2 that WebGL 1 gets from an extension. */
export const hasFeature = (state: Enabled, extension: ExtensionName): boolean =>
  state.version === 2 || state.extensions[extension] === true;
