// Arrays whose elements are dear, and code that reads them many times or seldom. Fusion must not compute an element
// again for each read, and hoisting must not compute what a branch would have skipped.

import { code, text, type Expr, type Part } from "../../syntax.js";
import { array, fixed, I32, type ArrayType, type Size } from "../../types.js";
import { use, type Name, type Scope } from "../scope.js";
import { cheap, coin, dimensions, filled, folded, vector } from "./parts.js";

/** A scalar that takes a step for each index below `size`. */
export function dear(scope: Scope, size: Size): Expr {
  const own = scope.nearestScalar().code;
  const term = (inner: Scope): Expr =>
    code(I32)`${cheap(inner)}.add(${own}).xor(${inner.nearestScalar().code})`;
  return folded(scope, filled(scope, vector(size), term));
}

/** A factor that is constant, or known only at run time. */
function stride(scope: Scope): string {
  const given = `${scope.scalarParameter().code}.and(1).add(1)`;
  return scope.random.pick(["1", "2", given, given]);
}

/** An array over `i`, each of whose elements folds up to `width` elements of `ys`. */
function windows(scope: Scope, ys: Name<ArrayType>, width: Size): Expr {
  const { random } = scope;
  const [y, w, hop] = [ys.code, width.exact!, stride(scope)];
  const each = (place: string): Part[] => text`tabulate(${w}, (j) => ${y}.get(${place}))`;
  const window = random.pick([
    text`${y}.slice(i.mul(${hop}), i.mul(${hop}).add(${w}))`,
    each(`i.mul(${hop}).add(j)`),
    each(`j.mul(${hop}).add(i).min(${y}.length.sub(1))`),
    each(random.pick(["i", "j", "i.add(j).div(2)", "i.max(j)", `i.mul(${w}).add(j).mod(${y}.length)`])),
    text`replicate(${w}, ${y}.get(i)).map((x, j) => x.xor(j))`,
  ]);
  const count = { most: ys.type.size.most, exact: `${y}.length.sub(${w}).div(${hop}).max(0)` };
  const value = folded(scope, code(vector(width))`${window}`);
  return code(vector(count))`tabulate(${count.exact}, (i) => ${value})`;
}

/** Reads `ys` through copies or views of it. */
function repeats(scope: Scope, { code: y, type }: Name<ArrayType>, width: Size): Expr {
  const w = width.exact!;
  const rows = scope.random.pick([
    `replicate(${w}, ${y})`,
    `replicate(${w}, ${y}).transpose()`,
    `tabulate(${w}, (i) => ${y}.rotate(i))`,
    `iota(${w}).flatMap(() => ${y}).unflat(${w}, ${y}.length)`,
  ]);
  const row = code(type)`row.map((x) => x.xor(i))`;
  return code(vector({ most: type.size.most }))`${rows}.map((row, i) => ${folded(scope, row)})`;
}

/** Reads all of `ys` in each round of a loop. */
function sweeps(scope: Scope, ys: Name<ArrayType>, width: Size): Expr {
  const step = folded(scope, code(ys.type)`${ys.code}.map((x) => x.xor(state))`);
  return code(I32)`loop(${width.exact!}, ${cheap(scope)}, (state) => ${step})`;
}

export function producerAndReader(scope: Scope): Expr {
  const { random } = scope;
  const [n, m, k] = dimensions(scope);
  const [cost, width] = random.chance(0.5) ? [m, k] : [k, m];
  const made = filled(scope, vector(n), (inner) => dear(inner, cost));
  const between = random.pick([
    "",
    "",
    "",
    ".reverse()",
    ".map((x) => x.add(1))",
    ".slice(1)",
    ".concat(iota(2))",
  ]);
  const ys = scope.fresh(vector({ most: n.most + 2 }));
  const read = random.pick([windows, windows, windows, repeats, sweeps])(scope, ys, width);
  return { type: read.type, binds: ys.code, parts: [code(ys.type)`${made}${between}`, read] };
}

/** Dear work that few elements of a map need, though it may not depend on the element. */
export function seldomNeeded(scope: Scope): Expr {
  const [n, m] = dimensions(scope);
  return filled(scope, vector(n), (inner) => {
    const own = inner.nearestScalar();
    const isRare = `${own.code}.eq(${scope.scalarParameter().code}.and(7))`;
    const size = inner.random.pick([n, m]);
    const work = (): Expr => dear(inner, size);
    const width = fixed(inner.random.pick([2, 3]));
    const cell = (s: Scope): Expr =>
      inner.random.pick([
        () => code(I32)`cond(${isRare}, () => ${work()}, () => ${cheap(s)})`,
        () => code(I32)`cond(${coin(s)}.and(${isRare}), () => ${work()}, () => ${use(own)})`,
        () => code(I32)`loop(i32(${isRare}), ${cheap(s)}, (sum) => sum.mul(3).add(${work()}))`,
        () => code(I32)`tabulate(i32(${isRare}), (i) => i.add(${work()})).sum()`,
      ])();
    return inner.random.chance(0.5) ? cell(inner) : folded(inner, filled(inner, array(width, I32), cell));
  });
}
