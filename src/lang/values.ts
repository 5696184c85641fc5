// From the values that users' code hands over to trees, with the errors for those that do not fit.

import { integerRange } from "../ir/evaluate.js";
import { describeSchema, describeValue } from "../values/index.js";
import { constant, type Atom, type Const } from "../ir/nodes.js";
import { isBigInt, isInteger, type ScalarName } from "../ir/scalars.js";
import { DEFINITION, SCHEMA, type Definition, type Schema } from "../ir/signature.js";
import { callBack, misuse } from "./site.js";
import { activeTracer, type Scope } from "./tracer.js";
import { scalar, schemaOf, type ArrayTree, type Tree } from "./tree.js";

/** Not a method name, so that users do not meet it. */
const HELD: unique symbol = Symbol("kenaz.held");

/** The base of the scalars and arrays that users' code holds. */
export abstract class Symbolic {
  /** A tree and the block that it is good in, or for a constant array, how to make it in any block. */
  readonly [HELD]: { readonly tree: Tree; readonly scope?: Scope } | (() => Tree);

  constructor(tree: Tree | (() => Tree)) {
    const isFixed = typeof tree !== "function" && tree.kind === "scalar" && tree.atom.kind === "const";
    this[HELD] =
      typeof tree === "function" ? tree : { tree, scope: isFixed ? undefined : activeTracer()?.scope };
  }
}

/** Uses the value in the open block. */
export function open(value: Symbolic): Tree {
  const [held, t] = [value[HELD], activeTracer()];
  if (typeof held === "function") return held();
  if (held.scope && !(held.scope.open && held.scope.tracer === t)) {
    misuse(
      "A traced value is used outside the callback or entry that made it. " +
        "Return it from the callback, or pass it to the entry as an argument.",
    );
  }
  t?.unconsumed.delete(value);
  return held.tree;
}

export const describeTree = (tree: Tree): string => describeSchema(schemaOf(tree));

export function describe(value: unknown): string {
  return value instanceof Symbolic ? describeTree(open(value)) : describeValue(value);
}

export const isLiteral = (value: unknown): value is number | bigint | boolean =>
  typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";

function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return Object.prototype.toString.call(value) === "[object Object]" && !(SCHEMA in (value as object));
}

export function literal(type: ScalarName, value: unknown, what: string): Const {
  const kind = type === "bool" ? "boolean" : "number";
  if (!isLiteral(value) || !(typeof value === kind || (typeof value === "bigint" && isBigInt(type)))) {
    misuse(`${what} must be ${type}, but is ${describe(value)}.`);
  }
  if (!isInteger(type)) return constant(type, value);
  const [least, most] = integerRange(type);
  const isWhole = typeof value === "bigint" || Number.isSafeInteger(value);
  if (isWhole && BigInt(value) >= least && BigInt(value) <= most) return constant(type, value);
  const wide = isBigInt(type) ? " (a bigint, if past 2^53 - 1)" : "";
  return misuse(
    `${what} is ${describeValue(value)}, which does not fit ${type}. ` +
      `Give an integer from ${least} to ${most}${wide}, or convert to a type that holds it.`,
  );
}

/** A value of any type. `what` starts the sentence of an error. */
export function anyTree(value: unknown, what: string): Tree {
  if (value instanceof Symbolic) return open(value);
  if (Array.isArray(value)) return { kind: "tuple", items: Array.from(value, (item) => anyTree(item, what)) };
  if (isRecord(value)) {
    const names = Object.keys(value);
    return { kind: "record", names, items: names.map((name) => anyTree(value[name], what)) };
  }
  if (isLiteral(value)) {
    const text = describeValue(value);
    const types = {
      number: `f32(${text}) or i32(${text})`,
      bigint: `i64(${text})`,
      boolean: `bool(${text})`,
    };
    const fix = types[typeof value as keyof typeof types];
    misuse(`${what} holds the literal ${text}, and nothing gives it a type. Name one, as in ${fix}.`);
  }
  const hint = ArrayBuffer.isView(value) ? " Pass it as an argument, or embed it with `constant`." : "";
  return misuse(
    `${what} must be made of traced scalars and arrays, but holds ${describeValue(value)}.${hint}`,
  );
}

/** The tree with its fields in the schema's order; undefined if their types differ. */
function conform(tree: Tree, schema: Schema, spareFields: boolean): Tree | undefined {
  if (tree.kind === "scalar")
    return schema.kind === "scalar" && schema.type === tree.atom.type ? tree : undefined;
  if (tree.kind === "array") {
    const element = schema.kind === "array" && conform(tree.element, schema.element, spareFields);
    return element ? { ...tree, element } : undefined;
  }
  if (tree.kind === "ragged") {
    const [offsets, data] = tree.items;
    const element = schema.kind === "ragged" && conform(data.element, schema.element, spareFields);
    return element ? { kind: "ragged", items: [offsets, { ...data, element }] } : undefined;
  }
  if (schema.kind !== tree.kind) return undefined;
  if (tree.items.length !== schema.items.length && !(spareFields && tree.kind === "record")) return undefined;
  const items = schema.items.map((item, k) => {
    const at = tree.kind === "record" && schema.kind === "record" ? tree.names.indexOf(schema.names[k]) : k;
    return at < 0 ? undefined : conform(tree.items[at], item, spareFields);
  });
  return items.every((item) => item !== undefined) ? { ...schema, items } : undefined;
}

/** Extends the path to a field, as in "The state, at .a[1],". */
function within(what: string, step: string): string {
  return /, at [.[].*,$/.test(what)
    ? `${what.slice(0, -1)}${step},`
    : `${what.replace(/,$/, "")}, at ${step},`;
}

/** A value of this schema, which gives literals their types. `spareFields` lets records have more fields. */
export function typedTree(value: unknown, schema: Schema, what: string, spareFields: boolean = false): Tree {
  const refuse = (fix: string): never =>
    misuse(`${what} must be ${describeSchema(schema)}, but is ${describe(value)}.${fix}`);
  if (value instanceof Symbolic) {
    const tree = open(value);
    const converts = tree.kind === "scalar" && schema.kind === "scalar";
    return (
      conform(tree, schema, spareFields) ??
      refuse(converts ? ` Types are never mixed implicitly: convert it with ${schema.type}(…).` : "")
    );
  }
  if (schema.kind === "scalar") return scalar(literal(schema.type, value, what));
  if (schema.kind === "tuple" && Array.isArray(value) && value.length === schema.items.length) {
    const items = schema.items.map((item, k) =>
      typedTree(value[k], item, within(what, `[${k}]`), spareFields),
    );
    return { ...schema, items };
  }
  if (schema.kind === "record" && isRecord(value)) {
    if (!spareFields && Object.keys(value).some((name) => !schema.names.includes(name))) refuse("");
    const field = (item: Schema, name: string): Tree =>
      typedTree(value[name], item, within(what, `.${name}`), spareFields);
    return { ...schema, items: schema.items.map((item, k) => field(item, schema.names[k])) };
  }
  return refuse(schema.kind === "array" ? MAKE_ARRAY : "");
}

const MAKE_ARRAY = " Traced arrays come from parameters, `arrayOf`, `constant`, `tabulate` and the like.";

export function typedAtom(value: unknown, type: ScalarName, what: string): Atom {
  if (!(value instanceof Symbolic)) return literal(type, value, what);
  const tree = open(value);
  if (tree.kind === "scalar" && tree.atom.type === type) return tree.atom;
  return (typedTree(value, { kind: "scalar", type }, what) as Tree & { kind: "scalar" }).atom;
}

export const indexAtom = (value: unknown, what: string): Atom => typedAtom(value, "i32", what);

/** A JavaScript boolean here nearly always comes from `===` or `!` on a traced value. */
export function testAtom(value: unknown, what: string): Atom {
  if (typeof value === "boolean") {
    misuse(
      `${what} must be a traced bool, but is the JavaScript value ${value}. ` +
        `Compare with methods such as \`eq\` and \`not\`, or write bool(${value}).`,
    );
  }
  return typedAtom(value, "bool", what);
}

export function arrayTree(value: unknown, what: string): ArrayTree {
  const tree = value instanceof Symbolic && open(value);
  if (tree && tree.kind === "array") return tree;
  return misuse(`${what} must be a traced array, but is ${describe(value)}.${tree ? "" : MAKE_ARRAY}`);
}

/** Runs a user's callback, and gives what it returns. `what` names the callback. */
export function invoke(callback: unknown, args: readonly unknown[], what: string): unknown {
  if (typeof callback !== "function") misuse(`${what} must be a function, but is ${describe(callback)}.`);
  // An entry counts its arguments, and may not want the index that `map` offers.
  const wanted =
    DEFINITION in callback ? (callback[DEFINITION] as Definition).parameters.length : args.length;
  const result = callBack(callback as () => unknown, args.slice(0, wanted));
  if (result === undefined) {
    misuse(`${what} returned nothing. Add a \`return\`, or put a record in parentheses: \`() => ({ x })\`.`);
  }
  if (!(result instanceof Symbolic) && Object.prototype.toString.call(result) === "[object Promise]") {
    // What is left of the callback will fail, and this error already says why.
    (result as Promise<unknown>).catch(() => undefined);
    misuse(
      `${what} is async, but tracing is synchronous. Remove \`async\`, and await before calling \`entry\`.`,
    );
  }
  return result;
}
