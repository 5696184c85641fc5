// Branches and loops that give arrays. The arrays move into buffers that every path shares, and the sizes
// that differ between paths become scalar results or state.
//
//   r = if c { yield xs }      →      length = if c { copy @r, @xs; yield n }
//       else { yield ys }                      else { copy @r, @ys; yield m }

import { type Atom, type Block, sameAtom, type Stmt, type StmtOf, varLike } from "../../../ir/nodes.js";
import { entranceOf } from "../../../ir/rewriter.js";
import { siteIn } from "../../../ir/walk.js";
import {
  buffersIn,
  type Home,
  isOffsets,
  type Layout,
  type Level,
  newHome,
  own,
  wholeBuffer,
  ZERO,
} from "./layout.js";
import type { Lowering } from "./lowering.js";

/** The length and the shared row sizes, with zero in place of offsets. */
const sizesOf = ({ length, levels }: Layout): Atom[] => [
  length,
  ...levels.map((level) => (isOffsets(level) ? ZERO : level)),
];

function atHome({ data, offsets }: Home, [length, ...sizes]: readonly Atom[]): Layout {
  return wholeBuffer(
    data,
    length,
    offsets.map((level, k) => level ?? sizes[k]),
  );
}

/** How the two branches' values of one result become scalars, and those scalars one value. */
interface Junction {
  leave(value: Atom): Atom[];
  arrive(take: () => Atom): Atom;
}

function junction(l: Lowering, values: readonly Atom[], site: string | undefined): Junction {
  const { b } = l;
  if (values[0].rank === 0) return { leave: (value) => [value], arrive: (take) => take() };
  const arrays = values.filter((value) => !l.isPlaceholder(value)).map((value) => l.layoutOf(value));
  const [first] = arrays;
  const sharedLevel = (level: Level, k: number): boolean =>
    arrays.every(({ levels }) => (isOffsets(level) ? levels[k] === level : !isOffsets(levels[k])));

  if (arrays.length === 2 && arrays[1].data === first.data && first.levels.every(sharedLevel)) {
    const home = {
      data: first.data,
      offsets: first.levels.map((level) => (isOffsets(level) ? level : undefined)),
    };
    return {
      leave: (value) => [...sizesOf(l.layoutOf(value)), l.layoutOf(value).start],
      arrive: (take) =>
        l.token({
          ...atHome(home, sizesOf(first).map(take)),
          start: take(),
          partial: arrays.some(({ partial }) => partial),
        }),
    };
  }
  const home = newHome(
    first,
    first.levels.map((_, k) => arrays.some(({ levels }) => isOffsets(levels[k]))),
  );
  const unread = sizesOf(first).map((size) => (b.sees(size) ? size : ZERO));
  return {
    leave(value): Atom[] {
      if (!l.isPlaceholder(value)) return sizesOf(own(b, l.layoutOf(value), home, site));
      for (const buffer of buffersIn(home)) b.alloc(buffer, 0);
      return unread;
    },
    arrive: (take) => l.token(atHome(home, unread.map(take))),
  };
}

export function lowerIf(l: Lowering, stmt: StmtOf<"if">): readonly Atom[] {
  const { b } = l;
  const args = l.atoms(stmt.args);
  const branches = stmt.blocks.map((block, k) => l.block(block, entranceOf("if", args, k)));
  const junctions = stmt.out.map((_, k) =>
    junction(
      l,
      branches.map(({ results }) => results[k]),
      stmt.site,
    ),
  );
  const blocks = branches.map((branch) =>
    b.extend(branch, () => junctions.flatMap(({ leave }, k) => leave(branch.results[k]))),
  );
  const scalars = [...b.add({ kind: "if", out: blocks[0].results.map(varLike), args, blocks })];
  return junctions.map(({ arrive }) => arrive(() => scalars.shift() as Atom));
}

/** What a loop assumes of one array in its state. It is weakened until the body agrees. */
class ArrayState {
  home: Home;
  private readonly start: Layout;
  /** For each of `sizesOf`, whether it changes. */
  private readonly carried: boolean[];

  constructor(start: Layout) {
    this.start = start;
    this.home = newHome(start);
    this.carried = sizesOf(start).map(() => false);
  }

  get resizes(): boolean {
    return this.carried.includes(true) || buffersIn(this.home).length > 1;
  }

  /** Gives whether the assumptions already held. */
  admit(next: Layout): boolean {
    const ragged = next.levels.map((level, k) => isOffsets(level) || this.home.offsets[k] !== undefined);
    let held = ragged.every((has, k) => !has || this.home.offsets[k]);
    if (!held) this.home = newHome(next, ragged);
    sizesOf(next).forEach((size, k) => {
      if (this.carried[k] || ragged[k - 1] || sameAtom(size, sizesOf(this.start)[k])) return;
      this.carried[k] = true;
      held = false;
    });
    return held;
  }

  scalarsOf(array: Layout): Atom[] {
    return sizesOf(array).filter((_, k) => this.carried[k]);
  }

  arrayFrom(take: () => Atom): Layout {
    return atHome(
      this.home,
      sizesOf(this.start).map((size, k) => (this.carried[k] ? take() : size)),
    );
  }
}

export function lowerLoop(l: Lowering, stmt: Stmt & { kind: "loop" | "repeat" }): readonly Atom[] {
  const { b } = l;
  const [old] = stmt.blocks;
  // A `loop` has a count and an index before its state; a `repeat` gives a test before it.
  const [leading, tests] = stmt.kind === "loop" ? [1, 0] : [0, 1];
  const args = l.atoms(stmt.args);
  const [head, start] = [args.slice(0, leading), args.slice(leading)];
  const states = start.map((value) => (value.rank > 0 ? new ArrayState(l.layoutOf(value)) : undefined));
  const toScalars = (values: readonly Atom[]): Atom[] =>
    values.flatMap((value, k) => states[k]?.scalarsOf(l.layoutOf(value)) ?? [value]);
  const fromScalars = ([...scalars]: readonly Atom[]): Atom[] => {
    const take = (): Atom => scalars.shift() as Atom;
    return states.map((state) => (state ? l.token(state.arrayFrom(take)) : take()));
  };
  const moveIn = (arrays: readonly (Layout | undefined)[], site?: string): void =>
    states.forEach((state, k) => state && own(b, arrays[k] as Layout, state.home, site));

  let body: Block | undefined;
  while (!body) {
    let settled = true;
    const [index, state] = [old.params.slice(0, leading).map(varLike), toScalars(start).map(varLike)];
    const round = (): Atom[] => {
      const results = l.inline(old, [...index, ...fromScalars(state)]);
      const next = results.slice(tests);
      states.forEach((array, k) => (settled = (array?.admit(l.layoutOf(next[k])) ?? true) && settled));
      // One new state may lie in another's buffer, so all are copied out before any is replaced.
      if (settled) moveIn(next.map((value) => (value.rank > 0 ? own(b, l.layoutOf(value)) : undefined)));
      return [...results.slice(0, tests), ...toScalars(next)];
    };
    const attempt = b.block([...index, ...state], round, entranceOf(stmt.kind, args, 0));
    if (settled) body = attempt;
  }

  moveIn(
    start.map((value) => l.layoutOf(value)),
    siteIn(stmt),
  );
  const arrays = states.filter((state) => state !== undefined);
  const scalars = toScalars(start);
  return fromScalars(
    b.emit({
      ...stmt,
      out: scalars.map(varLike),
      args: [...head, ...scalars],
      blocks: [body],
      buffers: arrays.flatMap((state) => buffersIn(state.home)),
      resizes: arrays.some((state) => state.resizes),
    }),
  );
}
