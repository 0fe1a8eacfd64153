import { expect, test } from 'vitest';
import { parseScene } from '../protocol/scene.ts';

const PLAIN =
  '{\n"width": 4,\n"calls": [["clearColor", 1, 0, 0, 1], ["clear", "COLOR_BUFFER_BIT|DEPTH_BUFFER_BIT"]]\n}';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const parse = (text: string | Buffer) => parseScene(Buffer.from(text));

test.each([
  ['plain', PLAIN],
  ['a byte-order mark', `\ufeff${PLAIN}`],
  ['UTF-16', utf16(`\ufeff${PLAIN}`)],
  ['big-endian UTF-16', utf16(`\ufeff${PLAIN}`).swap16()],
  ['UTF-16 with no mark', utf16(PLAIN)],
  ['CRLF', PLAIN.replaceAll('\n', '\r\n')],
  ['comments and trailing commas', `// red\n${PLAIN.replace(']]', '], /* done */ ],')}`],
  ['a comment in a legacy code page', Buffer.from(`// café\n${PLAIN}`, 'latin1')],
  ['C spellings', PLAIN.replaceAll('"clear', '"glClear').replace('COLOR_BUFFER_BIT|', 'GL_COLOR_BUFFER_BIT | GL_')],
])('a scene with %s means the same', (_, file) => {
  expect(parse(file)).toEqual({
    framebuffer: { width: 4 },
    calls: [
      { name: 'clearColor', args: [1, 0, 0, 1] },
      { name: 'clear', args: [0x4100] },
    ],
  });
});

test('arguments may be arrays of constants, bytes, and names that keep their GL_', () => {
  const { calls } = parse('{"calls": [["setPalette", "GL_2D", ["ONE", true]], ["setPalette", 0, {"base64": "AQID"}]]}');
  expect(calls.map(({ args }) => args)).toEqual([
    [0x600, [1, true]],
    [0, Uint8Array.of(1, 2, 3)],
  ]);
});

test.each([
  [
    '{"calls": [["flush"], ["clearColour", 0, 0, 0, 0]]}',
    'call 1: unknown command "clearColour"; did you mean "clearColor"?',
  ],
  [
    '{"calls": [["clear", "color_buffer_bit"]]}',
    'call 0: unknown constant "color_buffer_bit"; did you mean "COLOR_BUFFER_BIT"?',
  ],
  ['{"calls": [["clear", "constructor"]]}', 'call 0: unknown constant "constructor"'],
  ['{"calls": [["clearColor", 1, 0, 0]]}', 'call 0: clearColor(red, green, blue, alpha) takes 4 arguments, not 3'],
  ['{"calls": [["clearDepth", "0.5"]]}', 'call 0: "0.5" is a string; write a number without quotes'],
  ['{"calls": [["setPalette", 0, {"base64": "@"}]]}', 'call 0: "base64" is not valid base64'],
  ['{"calls": ["clear"]}', 'call 0: a call is an array'],
  ['{"widht": 4, "calls": []}', 'unknown option "widht"; did you mean "width"?'],
  ['{"width": 1.5, "calls": []}', 'width:'],
  ['{"width": 4}', 'a scene needs "calls"'],
  ['{\n"calls": [["flush"] ["flush"]]}', 'line 2, column 21: comma expected'],
  ['', 'the scene is empty'],
  ['['.repeat(100_000), 'nested too deeply'],
])('a mistake is named: %#', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});
