// Branches and loops, on trees. Beside the leaves they carry each size that they cannot prove unchanged.

import { type Atom, type Block, int, newVar, sameAtom, varLike } from "../ir/nodes.js";
import { apply } from "../ir/rewriter.js";
import { site } from "./site.js";
import { hoist } from "./sizes.js";
import { op, tracer } from "./tracer.js";
import { leavesOf, levelsOf, mapLevels, type Tree, withLeaves } from "./tree.js";

/** A closed block, and the value that it gives. */
export interface Arm {
  readonly block: Block;
  readonly value: Tree;
}

export function arm(body: () => Tree): Arm {
  let value!: Tree;
  const block = tracer().block([], () => leavesOf((value = body())));
  return { block, value };
}

/** The arms must give values of one schema. */
export function branch(test: Atom, yes: Arm, no: Arm): Tree {
  const t = tracer();
  const results = [leavesOf(yes.value), leavesOf(no.value)];
  const out = results[0].map(varLike);
  const others = levelsOf(no.value);
  const value = mapLevels(withLeaves(yes.value, out), (level, k) => {
    const exact = level.exact && others[k].exact;
    const [first, second] = [hoist(level.size), hoist(others[k].size)];
    const outside = first && second && op("select", test, first.size, second.size);
    if (outside && first.exact && second.exact) return { size: t.noteSize(outside), exact };
    const size = newVar("i32");
    if (outside) t.declare(size, outside);
    out.push(size);
    results[0].push(level.size);
    results[1].push(others[k].size);
    return { size: t.noteSize(size), exact };
  });
  const blocks = [yes, no].map(({ block }, k) => ({ ...block, results: results[k] }));
  t.add({ kind: "if", out, args: [test], blocks, ...(out.some(({ rank }) => rank > 0) && { site: site() }) });
  return value;
}

export function choose(test: Atom, yes: Tree, no: Tree): Tree {
  if (levelsOf(yes).length > 0)
    return branch(
      test,
      arm(() => yes),
      arm(() => no),
    );
  const others = leavesOf(no);
  return withLeaves(
    yes,
    leavesOf(yes).map((leaf, k) => op("select", test, leaf, others[k])),
  );
}

/** Runs `make(k)` for the last `k` whose start is at most `index`, found by bisection. */
export function dispatch(index: Atom, starts: readonly Atom[], make: (k: number) => Tree): Tree {
  const among = (from: number, to: number): Tree => {
    if (to - from === 1) return make(from);
    const middle = (from + to) >> 1;
    const test = op("lt", index, starts[middle]);
    return branch(
      test,
      arm(() => among(from, middle)),
      arm(() => among(middle, to)),
    );
  };
  return among(0, starts.length);
}

/** A state's leaves, then its sizes. */
const slotsOf = (state: Tree): Atom[] => [...leavesOf(state), ...levelsOf(state).map((level) => level.size)];

function withSlots(state: Tree, slots: readonly Atom[]): Tree {
  const firstSize = leavesOf(state).length;
  return mapLevels(withLeaves(state, slots), ({ exact }, k) => ({ size: slots[firstSize + k], exact }));
}

/** One round of a loop, traced apart from it. */
interface Round {
  /** (index, ...slots) → slots. */
  readonly block: Block;
  /** The start, with only those levels exact that stay so. */
  readonly start: Tree;
  /** For each slot, whether it is a size that never changes. */
  readonly fixed: readonly boolean[];
}

function overState(like: Tree, body: (state: Tree, index: Atom) => readonly Atom[]): Block {
  const t = tracer();
  const [index, slots] = [newVar("i32"), slotsOf(like).map(varLike)];
  return t.block([index, ...slots], () => {
    const state = withSlots(like, slots);
    for (const level of levelsOf(state)) t.noteSize(level.size);
    return body(state, t.noteSize(index));
  });
}

function traceRound(start: Tree, step: (state: Tree, index: Atom) => Tree): Round {
  let next!: Tree;
  let fixed!: boolean[];
  const block = overState(start, (state, index) => {
    next = step(state, index);
    fixed = [...leavesOf(start).map(() => false), ...unchangedSizes(start, state, next)];
    return slotsOf(next);
  });
  const after = levelsOf(next);
  if (levelsOf(start).every((level, k) => !level.exact || after[k].exact)) return { block, start, fixed };
  // The step took rows to be of one length, and may leave them otherwise.
  return traceRound(
    mapLevels(start, ({ size, exact }, k) => ({ size, exact: exact && after[k].exact })),
    step,
  );
}

/** Supposes that no size changes, and gives up each that the others do not bear out. */
function unchangedSizes(start: Tree, state: Tree, next: Tree): boolean[] {
  const t = tracer();
  const [first, before, after] = [start, state, next].map((tree) => levelsOf(tree).map(({ size }) => size));
  const fixed = first.map(() => true);
  const holds = (k: number): boolean =>
    t.areEqual(after[k], first[k]) ||
    before.some((size, j) => fixed[j] && sameAtom(first[j], first[k]) && t.areEqual(after[k], size));
  for (let broken; (broken = fixed.findIndex((supposed, k) => supposed && !holds(k))) >= 0;) {
    fixed[broken] = false;
  }
  return fixed;
}

/** Converts between all the slots of a round and those that its loop carries. */
function carrier({ start, fixed }: Round): {
  carried: (slots: readonly Atom[]) => Atom[];
  all: (carried: readonly Atom[]) => Atom[];
} {
  const first = slotsOf(start);
  return {
    carried: (slots) => slots.filter((_, k) => !fixed[k]),
    all: (carried) => {
      let at = 0;
      return first.map((slot, k) => (fixed[k] ? slot : carried[at++]));
    },
  };
}

function finalState(round: Round, slots: readonly Atom[]): Tree {
  const state = withSlots(round.start, slots);
  for (const level of levelsOf(state)) tracer().noteSize(level.size);
  return state;
}

export function countedLoop(times: Atom, start: Tree, step: (state: Tree, index: Atom) => Tree): Tree {
  const t = tracer();
  const round = traceRound(start, step);
  const { carried, all } = carrier(round);
  const last = t.loop(
    times,
    carried(slotsOf(start)),
    (index, state) => carried(apply(t, round.block, [index, ...all(state)])),
    { site: site() },
  );
  return finalState(round, all(last));
}

export function whileLoop(start: Tree, test: (state: Tree) => Atom, step: (state: Tree) => Tree): Tree {
  const t = tracer();
  const round = traceRound(start, step);
  const condition = overState(round.start, (state) => [test(state)]);
  const { carried, all } = carrier(round);
  const run = (block: Block, state: readonly Atom[]): Atom[] => apply(t, block, [int(0), ...all(state)]);
  const last = t.while(
    carried(slotsOf(start)),
    (state) => run(condition, state)[0],
    (state) => carried(run(round.block, state)),
  );
  return finalState(round, all(last));
}
