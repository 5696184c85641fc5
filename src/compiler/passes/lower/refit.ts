import { allOf, range } from "../../../ir/arithmetic.js";
import type { Builder } from "../../../ir/builder.js";
import { alias, built } from "../../../ir/edit.js";
import {
  constant,
  FALSE,
  int,
  newVar,
  splitEvenly,
  TRUE,
  zeroLike,
  type Atom,
  type Par,
  type Stmt,
  type ValueType,
} from "../../../ir/nodes.js";
import { foldWith } from "../../../ir/operators.js";
import { Rewriter } from "../../../ir/rewriter.js";

// Rows whose lengths would not be sure to come out the same twice, as when they follow from a float sum. They cannot
// be measured first and made afterwards. Instead each is made in the room that it has, and if any did not fit, all
// are made again with more. Everything that is kept comes from the last round.
//
//   rows = par n { collect row }   →   padded, lengths = while some row overflows {
//                                        par n { collect (row, padded to room[i]); collect (length row) } }
//                                      rows = par n { collect (padded[i], cut to lengths[i]) }

/** Makes arrays with a plain builder. */
class Arrays {
  constructor(
    readonly b: Builder,
    private readonly site: string | undefined,
  ) {}

  collect(value: Atom): Atom {
    return this.b.add({ kind: "collect", out: [newVar(value.type, value.rank + 1)], args: [value] })[0];
  }

  tabulate(count: Atom, element: (index: Atom) => Atom): Atom {
    return this.b.par(count, (i) => [this.collect(element(i))], this.site)[0];
  }

  empty({ type, rank }: ValueType): Atom {
    return rank === 0
      ? constant(type, 0)
      : this.tabulate(int(0), () => this.empty({ type, rank: rank - 1, lanes: 1 }));
  }

  padded(row: Atom, room: Atom): Atom {
    const { b } = this;
    return this.tabulate(
      room,
      (j) =>
        b.if(
          b.op("lt", j, b.length(row)),
          () => [b.index(row, j)],
          () => [zeroLike(row)],
        )[0],
    );
  }

  /** An array as arrays of rank 1: the offsets of each level, then the scalars. */
  levelsOf(array: Atom): Atom[] {
    if (array.rank === 1) return [array];
    const out = [newVar(array.type, array.rank - 1), newVar("i32", 1)];
    const [joined, offsets] = this.b.add({ kind: "flat", out, args: [array] });
    return [offsets, ...this.levelsOf(joined)];
  }

  /** The inverse, for the positions from `start` up to `end` of the first level. */
  fromLevels([first, ...below]: readonly Atom[], start: Atom, end: Atom): Atom {
    const { b } = this;
    return this.tabulate(b.op("sub", end, start), (k) => {
      const at = b.op("add", start, k);
      const here = b.index(first, at);
      return below.length === 0 ? here : this.fromLevels(below, here, b.index(first, b.op("add", at, 1)));
    });
  }
}

/** An eighth more, so that a length that wavers from round to round still fits. */
const withSlack = (b: Builder, length: Atom): Atom =>
  b.op("max", length, b.op("add", length, b.op("add", b.op("shr", length, 3), 2)));

/** What stands in for `par`, of which these sinks collect such rows. */
export function refitted(par: Par, uneven: readonly Stmt[]): readonly Stmt[] {
  const [[count], [body]] = [par.args, par.blocks];
  const others = body.results.filter((handle) => !uneven.some(({ out }) => out[0] === handle));
  const levelTypes = uneven.flatMap(({ args: [row] }) =>
    range(row.rank).map((k) => (k === row.rank - 1 ? row.type : "i32")),
  );
  const levels = levelTypes.length;

  return built((b) => {
    const arrays = new Arrays(b, par.site);
    /** The state is whether to go on; each level's rooms, lengths and padded rows; and the other results. */
    const round = ([, ...state]: readonly Atom[]): Atom[] => {
      const iteration = (i: Atom): Atom[] => {
        const r = new Rewriter(b);
        r.inline({ ...body, stmts: body.stmts.filter((stmt) => !uneven.includes(stmt)), results: [] }, [i]);
        const rows = uneven.flatMap(({ args: [row] }) => arrays.levelsOf(r.atom(row)));
        const [rooms, lengths] = [rows.map((_, k) => b.index(state[k], i)), rows.map((row) => b.length(row))];
        const fits = allOf(
          b,
          lengths.map((length, k) => b.op("le", length, rooms[k])),
        );
        const kept = [
          ...lengths.map((length, k) => b.op("max", rooms[k], withSlack(b, length))),
          ...lengths,
          ...rows.map((row, k) => arrays.padded(row, rooms[k])),
        ];
        return [
          foldWith(b, "or", FALSE, b.op("not", fits)),
          ...kept.map((value) => arrays.collect(value)),
          ...r.atoms(others),
        ];
      };
      return [...b.par(count, iteration, par.site)];
    };
    const none = range(2 * levels).map(() => arrays.tabulate(count, () => int(0)));
    const unmade = [...levelTypes.map((type) => ({ type, rank: 2, lanes: 1 })), ...others].map((like) =>
      arrays.empty(like),
    );
    const [, ...state] = b.while([TRUE, ...none, ...unmade], ([again]) => again, round);
    const [, lengths, padded] = splitEvenly(state.splice(0, 3 * levels), 3);

    const results = new Map<Atom, Atom>(others.map((handle, k) => [handle, state[k]]));
    for (const {
      out: [handle],
      args: [{ rank }],
    } of uneven) {
      const [[outermost], stored] = [lengths.splice(0, rank), padded.splice(0, rank)];
      const row = (i: Atom): Atom =>
        arrays.fromLevels(
          stored.map((level) => b.index(level, i)),
          int(0),
          b.op("sub", b.index(outermost, i), Number(rank > 1)),
        );
      results.set(handle, arrays.tabulate(count, row));
    }
    b.emit(
      alias(
        par.out,
        body.results.map((handle) => results.get(handle) as Atom),
      ),
    );
  });
}
