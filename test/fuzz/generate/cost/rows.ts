// Maps whose elements make arrays of their own. They must not all get the room or the time of the longest, nor
// all hold their arrays at once.

import { code, type Expr } from "../../syntax.js";
import { I32, type Size } from "../../types.js";
import { use, type Scope } from "../scope.js";
import { cheap, dimensions, filled, folded, peek, vector } from "./parts.js";

/** A scalar from a private array of `size` elements, which may be empty. */
function privateWork(scope: Scope, size: Size): Expr {
  const [, m] = dimensions(scope);
  const own = use(scope.nearestScalar());
  const row = scope.fresh(vector(size));
  const bins = `replicate(${m.exact}, i32(0))`;
  const places = `${row.code}.map((x) => x.mod(${m.exact}))`;
  const rewrite = `(xs, i) => xs.with(i, xs.get(xs.get(i).mod(xs.length)).add(i))`;
  const made = scope.random.pick([
    row.code,
    `${row.code}.scan(add, 0).reverse()`,
    `${row.code}.filter((x) => x.and(2).eq(0)).concat(${row.code})`,
    `${row.code}.sort()`,
    `${bins}.reduceByIndex(add, 0, ${places}, ${row.code})`,
    `${bins}.scatter(${places}, ${row.code})`,
    `loop(${row.code}.length, ${row.code}, ${rewrite})`,
    `loop(3, ${row.code}, (xs) => xs.map((x, i) => x.add(xs.get(i.div(2)))))`,
  ]);
  const values = filled(scope, row.type, (inner) => code(I32)`${cheap(inner)}.add(${own})`);
  return {
    type: I32,
    binds: row.code,
    parts: [values, folded(scope, code(vector({ most: size.most }))`${made}`)],
  };
}

/** Rows that are all short but one or two, or all of one length. */
export function unevenRows(scope: Scope): Expr {
  const [n, m] = dimensions(scope);
  return filled(scope, vector(n), (inner) => {
    const i = inner.nearestScalar().code;
    const long = inner.random.pick([n.exact!, `${n.exact}.mul(16)`, `${n.exact}.mul(${m.exact})`]);
    const size = { most: n.most, exact: inner.setting.freshName() };
    const length = inner.random.pick([
      `select(${i}.eq(${inner.random.between(0, 9)}), ${long}, ${i}.and(3))`,
      `select(${i}.eq(${n.exact}.sub(1)), ${long}, 2)`,
      `${n.exact}.div(${i}.add(1))`,
      m.exact!,
    ]);
    return code(I32)`((${size.exact}) => ${privateWork(inner, size)})(${length})`;
  });
}

/** A long loop whose rounds each do a little on a small array. It is not worth a launch a round. */
export function smallRounds(scope: Scope): Expr {
  const [n] = dimensions(scope);
  const state = scope.fresh(I32);
  const width = { most: 19, exact: `${scope.scalarParameter().code}.and(7).add(12)` };
  const inner = scope.knowing(state);
  const scratch = inner.fresh(vector(width));
  const written = `(xs, i) => xs.with(i, xs.get(i.div(2)).mul(3).add(${state.code}))`;
  const values = scope.random.chance(0.5)
    ? code(scratch.type)`loop(${width.exact}, replicate(${width.exact}, i32(0)), ${written})`
    : filled(inner, scratch.type, (s) => code(I32)`${cheap(s)}.add(${state.code})`);
  const read = scope.random.chance(0.7) ? folded(inner, use(scratch)) : peek(inner, scratch);
  const round: Expr = { type: I32, binds: scratch.code, parts: [values, read] };
  return code(I32)`loop(${n.exact!}, ${cheap(scope)}, (${state.code}) => ${round})`;
}
