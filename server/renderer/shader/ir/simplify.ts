// Identities that save an operation. GLSL ES requires neither NaN nor the sign of zero to be kept (3.00, section
// 4.5.1).
import type { Node } from './node.ts';
import { bitsOf, floatOf, type PrimitiveName } from './primitives.ts';

const ONE = bitsOf(1);
const MANTISSA = 0x7fffff;

export const COMMUTATIVE: ReadonlySet<PrimitiveName> = new Set<PrimitiveName>([
  'add',
  'mul',
  'eq',
  'ne',
  'intAdd',
  'intMul',
  'intEq',
  'and',
  'or',
  'xor',
]);

/** If the node only flips these bits of another value, returns that value. */
function flipped({ operation, operands }: Node, bits: number | undefined): Node | undefined {
  const isFlip = operation.kind === 'primitive' && operation.name === 'xor' && bits !== undefined;
  return isFlip && operands[1].bits === bits ? operands[0] : undefined;
}

const negated = (node: Node): Node | undefined => flipped(node, 1 << 31);
const inverted = (node: Node): Node | undefined => flipped(node, -1);

function hasExactInverse({ bits }: Node): boolean {
  return bits !== undefined && (bits & MANTISSA) === 0 && Math.abs(Math.log2(Math.abs(floatOf(bits)))) < 100;
}

/** Whether an integer's top bit is known to be clear. */
function isSmall({ operation, operands }: Node): boolean {
  const bits = operands[1]?.bits;
  if (operation.kind !== 'primitive' || bits === undefined) return false;
  return operation.name === 'shrUnsigned' ? (bits & 31) > 0 : operation.name === 'and' && bits >= 0;
}

function select(mask: Node, a: Node, b: Node): Node | undefined {
  if (mask.bits !== undefined) return mask.bits ? a : b;
  if (a === b) return a;
  if (b.bits === 0) return mask.and(a);
  if (a.bits === 0) return b.andNot(mask);
  if (a.bits === -1) return mask.or(b);
  return inverted(mask)?.select(b, a);
}

function and(a: Node, b: Node): Node | undefined {
  if (b.bits === -1 || a === b) return a;
  if (b.bits === 0) return b;
  const opposite = inverted(b);
  if (opposite) return a.andNot(opposite);
  const other = inverted(a);
  return other && b.andNot(other);
}

/** A constant operand of a commutative operation comes second. */
export function simplify(name: PrimitiveName, [a, b, c]: readonly Node[]): Node | undefined {
  const { graph } = a;
  switch (name) {
    case 'add': {
      const subtrahend = negated(b);
      return b.bits === 0 ? a : subtrahend && a.sub(subtrahend);
    }
    case 'mul':
      return b.bits === ONE ? a : b.bits === 0 ? b : undefined;
    case 'div':
      return hasExactInverse(b) ? a.mul(b.inverse()) : undefined;
    case 'intMul':
      return b.bits === 1 ? a : b.bits === 0 ? b : undefined;
    case 'sub':
    case 'intAdd':
    case 'intSub':
    case 'shl':
    case 'shr':
    case 'shrUnsigned':
      return b.bits === 0 ? a : undefined;
    case 'and':
      return and(a, b);
    case 'andNot':
      if (b.bits !== undefined) return a.applyInt('and', ~b.bits);
      return a.bits === 0 || a === b ? graph.false : undefined;
    case 'or':
      return b.bits === 0 || a === b ? a : b.bits === -1 ? b : undefined;
    case 'xor':
      return b.bits === 0 ? a : flipped(a, b.bits);
    case 'select':
      return select(a, b, c);
    case 'fromUint':
      return isSmall(a) ? a.apply('fromInt') : undefined;
    case 'dFdx':
    case 'dFdy':
      return a.isVarying ? undefined : graph.float(0);
    default:
      return undefined;
  }
}
