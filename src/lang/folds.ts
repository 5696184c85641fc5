// The combinators that take an operator, on trees.

import { type Sketch, statement } from "../ir/builder.js";
import { type Atom, type Block, newVar, varLike } from "../ir/nodes.js";
import { plainOpsOf } from "../ir/operators.js";
import type { Op } from "../ir/ops.js";
import type { Fold } from "./laws/judge.js";
import { checkNeutral } from "./laws/neutral.js";
import { checkSameShape, rectangular } from "./rectangle.js";
import { site } from "./site.js";
import { checkEqualLengths, measure } from "./sizes.js";
import { op, tracer } from "./tracer.js";
import { type ArrayTree, leavesOf, levelsOf, list, mapLevels, type Tree, withLeaves } from "./tree.js";

export type Operator = (left: Tree, right: Tree) => Tree;

export interface FoldOptions {
  /** The user vouches for the operator's laws. */
  readonly associative: boolean;
  readonly commutative: boolean;
  readonly exclusive: boolean;
}

function operatorBlock(like: Tree, body: Operator): Block {
  return tracer().operator(leavesOf(like), (left, right) =>
    leavesOf(body(measure(withLeaves(like, left)), measure(withLeaves(like, right)))),
  );
}

/** Adds a fold, marked for `settleLaws` unless its laws are certain or vouched for. */
function addFold(
  sketch: Sketch & Pick<Fold, "kind">,
  { associative }: Pick<FoldOptions, "associative">,
): readonly Atom[] {
  const fold = statement({ ...sketch, site: site() }) as Fold;
  const certain = plainOpsOf(fold.blocks[0]) !== undefined;
  if (certain || associative) checkNeutral(fold);
  const stillUntried = fold.kind === "reduceByIndex" ? "neutral" : undefined;
  return tracer().emit({ ...fold, untried: certain ? undefined : associative ? stillUntried : "laws" });
}

/** An operator whose operands have the shape of `neutral`, and whose results are held to it. */
function shapedOperator(operator: Operator, neutral: Tree, user: string): Block {
  const like = mapLevels(neutral, ({ size }, _, outermost) => ({ size, exact: !outermost }));
  const levels = levelsOf(neutral);
  return operatorBlock(like, (left, right) => {
    for (const operand of [left, right]) {
      levelsOf(operand).forEach(({ size }, k) => tracer().noteEqual(size, levels[k].size));
    }
    const result = rectangular(operator(left, right), user);
    checkSameShape(neutral, result, user);
    return result;
  });
}

export function reduce(array: ArrayTree, operator: Operator, neutral: Tree, options: FoldOptions): Tree {
  const t = tracer();
  const like = mapLevels(neutral, ({ size }) => ({ size, exact: false }));
  let keepsLength: boolean[] = [];
  const block = operatorBlock(like, (left, right) => {
    const result = operator(left, right);
    const sources = [left, right, neutral].map(levelsOf);
    keepsLength = levelsOf(result).map(({ size }, k) =>
      sources.some((each) => t.areEqual(each[k].size, size)),
    );
    return result;
  });
  const out = leavesOf(neutral).map(varLike);
  const args = [array.size, ...leavesOf(neutral), ...leavesOf(array)];
  addFold({ kind: "reduce", commutative: options.commutative, out, args, blocks: [block] }, options);

  const rows = levelsOf(array.element);
  const result = mapLevels(withLeaves(neutral, out), ({ size }, k, outermost) => ({
    size,
    exact: outermost && keepsLength[k] && rows[k].exact && t.areEqual(rows[k].size, size),
  }));
  return measure(result);
}

/** Reduces scalars by an operation that commutes. */
export function reduceWith(array: ArrayTree, name: Op, neutral: Atom): Atom {
  const t = tracer();
  const blocks = [t.operator([neutral], ([a], [b]) => [op(name, a, b)])];
  const args = [array.size, neutral, ...leavesOf(array)];
  return t.add({ kind: "reduce", commutative: true, out: [varLike(neutral)], args, blocks, site: site() })[0];
}

export function scan(array: ArrayTree, operator: Operator, start: Tree, options: FoldOptions): ArrayTree {
  const user = "`scan`";
  const [values, neutral] = [rectangular(array, user), rectangular(start, user)];
  checkSameShape(values.element, neutral, user, [values.size]);
  const blocks = [shapedOperator(operator, neutral, user)];
  const out = leavesOf(neutral).map((leaf) => newVar(leaf.type, leaf.rank + 1));
  const args = [values.size, ...leavesOf(neutral), ...leavesOf(values)];
  addFold({ kind: "scan", exclusive: options.exclusive, out, args, blocks }, options);
  return list(values.size, withLeaves(neutral, out));
}

export function reduceByIndex(
  array: ArrayTree,
  operator: Operator,
  start: Tree,
  indices: ArrayTree,
  elements: ArrayTree,
  options: FoldOptions,
): ArrayTree {
  const user = "`reduceByIndex`";
  checkEqualLengths(indices.size, elements.size, `The indices and values of ${user}`);
  const [target, values] = [rectangular(array, user), rectangular(elements, user)];
  const neutral = rectangular(start, user);
  for (const each of [target, values]) checkSameShape(each.element, neutral, user, [each.size]);
  const blocks = [shapedOperator(operator, neutral, user)];
  const args = [indices.size, ...[indices, neutral, target, values].flatMap(leavesOf)];
  const out = leavesOf(target).map(varLike);
  return withLeaves(target, addFold({ kind: "reduceByIndex", harmless: false, out, args, blocks }, options));
}
