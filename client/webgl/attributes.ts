// The attributes that getContext takes (WebGL 1.0, section 5.2).

const DEFAULTS = {
  alpha: true,
  antialias: true,
  depth: true,
  desynchronized: false,
  failIfMajorPerformanceCaveat: false,
  powerPreference: 'default',
  premultipliedAlpha: true,
  preserveDrawingBuffer: false,
  stencil: false,
};

export type Attributes = Readonly<typeof DEFAULTS>;

/** Converts the second argument of getContext. As in a browser, a value that is not an object gives the defaults. */
export function toAttributes(given: unknown): Attributes {
  const entries = Object.entries(DEFAULTS).map(([name, initial]) => {
    const value = typeof given === 'object' ? (given as Record<string, unknown> | null)?.[name] : undefined;
    return [name, value === undefined ? initial : typeof initial === 'string' ? `${value}` : Boolean(value)];
  });
  const attributes: Attributes = Object.fromEntries(entries);
  if (!['default', 'low-power', 'high-performance'].includes(attributes.powerPreference))
    throw new TypeError(`getContext: ${attributes.powerPreference} is not a powerPreference`);
  return attributes;
}
