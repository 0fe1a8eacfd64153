import { expect, test } from 'vitest';
import { Block, For, If, Loop, Return } from '../../../dist/server/wasm/control.js';
import { I32 } from '../../../dist/server/wasm/scalars.js';
import { randomSource, seeds } from '../../support/random.ts';
import { routine } from './harness.ts';

test('If takes one branch, on any value but zero', () => {
  const run = routine((x) =>
    If(
      x,
      () => Return(I32.of(1)),
      () => Return(I32.of(2)),
    ),
  );
  expect([0, 1, -1, 256].map((x) => run(x))).toEqual([2, 1, 1, 1]);
});

test('a Loop runs once, and again when it jumps', () => {
  const run = routine((limit) => {
    const x = I32.of(1).keep();
    Loop((repeat) => {
      x.set(x.mul(2));
      repeat(x.lt(limit));
    });
    Return(x);
  });
  expect([run(0), run(100)]).toEqual([2, 128]);
});

test('For counts signed values in steps, reads its end once, and may not run at all', () => {
  const run = routine((first, end) => {
    const sum = I32.of(1000).keep();
    For(first, end, 3, (i) => {
      sum.set(sum.add(i));
      end.set(first);
    });
    Return(sum);
  });
  expect([run(1, 10), run(1, 11), run(-4, 0), run(5, 5), run(5, -1)]).toEqual([1012, 1022, 995, 1000, 1000]);
});

test('a jump can leave more blocks than one byte can count', () => {
  const nest = (depth: number, inside) => (depth === 0 ? inside() : Block(() => nest(depth - 1, inside)));
  const run = routine((x) => {
    Block((leave) => {
      nest(200, () => leave(x));
      Return(I32.of(7));
    });
  });
  expect([run(0), run(1)]).toEqual([7, 0]);
});

/** A random statement, as a generator and as a model. A model returns the index of the jump that it takes, if any. */
function statement(random, depth: number, jumpCount: number) {
  const [bit, salt, target] = [1 << random.int(0, 7), random.int(1, 1000), random.int(0, jumpCount - 1)];
  const inner = (jumps: number) => sequence(random, depth - 1, jumps);
  const leaves = {
    mix: () => ({
      generate: (x) => x.set(x.mul(31).add(salt).rotateRight(3)),
      model(state) {
        const mixed = Math.imul(state.x, 31) + salt;
        state.x = (mixed >>> 3) | (mixed << 29);
      },
    }),
    jump: () => ({
      generate: (x, jumps) => jumps[target](x.and(bit)),
      model: ({ x }) => (x & bit ? target : undefined),
    }),
    jumpAlways: () => ({
      generate: (x, jumps) => If(x.and(bit).isZero(), () => jumps[target]()),
      model: ({ x }) => (x & bit ? undefined : target),
    }),
  };
  const ended = (jump) => (jump === jumpCount ? undefined : jump);
  const branches = {
    If: (then = inner(jumpCount), otherwise = inner(jumpCount)) => ({
      generate: (x, jumps) =>
        If(
          x.and(bit),
          () => then.generate(x, jumps),
          () => otherwise.generate(x, jumps),
        ),
      model: (state) => (state.x & bit ? then : otherwise).model(state),
    }),
    Block: (body = inner(jumpCount + 1)) => ({
      generate: (x, jumps) => Block((leave) => body.generate(x, [...jumps, leave])),
      model: (state) => ended(body.model(state)),
    }),
    For: (body = inner(jumpCount + 1)) => ({
      generate: (x, jumps) => For(0, x.and(3), 1, (_, next) => body.generate(x, [...jumps, next])),
      model(state) {
        let jump: unknown;
        for (let turns = state.x & 3; turns > 0 && jump === undefined; turns--) jump = ended(body.model(state));
        return jump;
      },
    }),
  };
  if (depth > 0 && random.chance(0.7)) return random.pick(...Object.values(branches))();
  return (random.chance(0.7) ? leaves.mix : random.pick(leaves.jump, leaves.jumpAlways))();
}

function sequence(random, depth: number, jumpCount: number) {
  const statements = Array.from({ length: 3 }, () => statement(random, depth, jumpCount));
  return {
    generate(x, jumps) {
      for (const { generate } of statements) generate(x, jumps);
    },
    model: (state) => statements.reduce((jump, { model }) => jump ?? model(state), undefined),
  };
}

test('random nests of branches, blocks, loops and jumps do what JavaScript does', () => {
  for (const seed of seeds(100)) {
    const random = randomSource(seed);
    const program = sequence(random, 4, 1);
    const run = routine((x) => {
      Block((leave) => program.generate(x, [leave]));
      Return(x);
    });
    const inputs = Array.from({ length: 20 }, () => random.int(0, 2 ** 31 - 1));
    const states = inputs.map((x) => ({ x }));
    for (const state of states) program.model(state);
    expect(
      inputs.map((x) => run(x)),
      `seed ${seed}`,
    ).toEqual(states.map(({ x }) => x));
  }
});
