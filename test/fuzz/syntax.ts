// Programs as data: a tree of typed expressions with text between them. Any expression may be swapped
// for another that fits its type, which is all that shrinking needs.

import { isBigInt, type ScalarName, type ScalarValue } from "../../src/ir/scalars.js";
import { hasRows, isGroup, type GroupType, type Type } from "./types.js";

export type Part = string | Expr;

export interface Expr {
  readonly type: Type;
  readonly parts: readonly Part[];
  /** Makes this a `const` of that name, whose parts are its value and the expression that follows. */
  readonly binds?: string;
}

type Hole = Part | number | readonly Part[];

/** A template whose holes stay expressions. */
export function text(strings: TemplateStringsArray, ...holes: Hole[]): Part[] {
  return strings
    .flatMap((piece, k) => [piece, holes[k] ?? ""].flat())
    .map((part) => (typeof part === "number" ? String(part) : part))
    .filter((part) => part !== "");
}

/** As `text`, making an expression of the given type. */
export function code(type: Type): (strings: TemplateStringsArray, ...holes: Hole[]) => Expr {
  return (strings, ...holes) => ({ type, parts: text(strings, ...holes) });
}

export const commas = (items: readonly (Part | readonly Part[])[]): Part[] =>
  items.flatMap((item, k) => [k > 0 ? ", " : [], item].flat());

const FIELDS = "abcdefgh";

export const accessor = (type: GroupType, k: number): string =>
  type.kind === "tuple" ? `[${k}]` : `.${FIELDS[k]}`;

export const fieldName = (k: number): string => FIELDS[k];

export function group(type: GroupType, items: readonly Part[]): Expr {
  if (type.kind === "tuple") return code(type)`[${commas(items)}]`;
  return code(type)`({ ${commas(items.map((item, k) => [`${FIELDS[k]}: `, item]))} })`;
}

const bare = (name: ScalarName, value: ScalarValue): string =>
  name === "bool" ? String(Boolean(value)) : `${value}${isBigInt(name) ? "n" : ""}`;

export const literal = (name: ScalarName, value: ScalarValue): string => `${name}(${bare(name, value)})`;

export const tableOf = (name: ScalarName, values: readonly ScalarValue[]): string =>
  `constant(array(${name}), [${values.map((value) => bare(name, value)).join(", ")}])`;

/** The plainest value of a type. */
export function plainest(type: Type): Expr {
  if (isGroup(type)) return group(type, type.items.map(plainest));
  if (!hasRows(type)) return code(type)`${literal(type.name, Math.min(1, type.limit))}`;
  const length = type.size.exact ?? Math.min(2, type.size.most);
  if (type.kind === "ragged") return code(type)`iota(${length}).mapRagged(() => ${plainest(type.element)})`;
  return code(type)`replicate(${length}, ${plainest(type.element)})`;
}

export function printStatements(expr: Expr): string {
  if (!expr.binds) return `return ${print(expr)};`;
  const [value, rest] = expr.parts as Expr[];
  return `const ${expr.binds} = ${print(value)}; ${printStatements(rest)}`;
}

export function print(expr: Expr): string {
  if (expr.binds) return `(() => { ${printStatements(expr)} })()`;
  return expr.parts
    .map((part, k) => {
      if (typeof part === "string") return part;
      const [before, after] = [expr.parts[k - 1], expr.parts[k + 1]].map(String);
      const isBody = part.binds && before.endsWith("=> ") && /^[,)]/.test(after);
      return isBody ? `{ ${printStatements(part)} }` : print(part);
    })
    .join("");
}

/** The expression and all inside it, outermost first. */
export function subexpressions(expr: Expr): Expr[] {
  const found = [expr];
  for (const { parts } of found) found.push(...parts.filter((part) => typeof part !== "string"));
  return found;
}

export function replace(expr: Expr, old: Expr, by: Expr): Expr {
  if (expr === old) return by;
  return {
    ...expr,
    parts: expr.parts.map((part) => (typeof part === "string" ? part : replace(part, old, by))),
  };
}
