import loadWabt from 'wabt';

const wabt = await loadWabt();

/**
 * Returns a module in WebAssembly's text format, with nested expressions. The module need not be valid, since the text
 * is mostly read to find faults.
 */
export function toText(bytes: Uint8Array): string {
  const module = wabt.readWasm(bytes, { readDebugNames: true, threads: true, check: false });
  try {
    module.applyNames();
    return module.toText({ foldExprs: true, inlineExport: true });
  } finally {
    module.destroy();
  }
}

/** A generated module's name, or '' if it has none. wabt's text has it too, but without its punctuation. */
export function nameOf(bytes: Uint8Array): string {
  const HEADER_BYTES = 8;
  let at = HEADER_BYTES;
  const unsigned = (): number => {
    const byte = bytes[at++];
    return byte & 0x80 ? (byte & 0x7f) + 0x80 * unsigned() : byte;
  };
  const sized = (): Uint8Array => {
    const size = unsigned();
    at += size;
    return bytes.subarray(at - size, at);
  };
  // The names are in the only custom section, whose id is 0. After its size and title, subsection 0 names the module.
  while (bytes[at++]) sized();
  unsigned();
  sized();
  if (bytes[at++] !== 0) return '';
  unsigned();
  return new TextDecoder().decode(sized());
}
