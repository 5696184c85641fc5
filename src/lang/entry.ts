// Traces a function into an entry.

import { type Atom, int, newVar, type Var } from "../ir/nodes.js";
import { DEFINITION, type Definition, type Schema } from "../ir/signature.js";
import { callEntry } from "./call.js";
import { invokeOn, wrap } from "./collections.js";
import { settleLaws } from "./laws/index.js";
import { rectangular } from "./rectangle.js";
import type { Entry, Parameters, Spec } from "./signatures.js";
import { misuse, operation, operationOf, site, withSite } from "./site.js";
import { checkPortable, schemaOfSpec, typeFor } from "./spec.js";
import { type Library, Tracer, tracer, withTracer } from "./tracer.js";
import { type ArrayTree, I32_SCHEMA, list, portsOf, scalar, schemaOf, type Tree } from "./tree.js";
import type { Value } from "./types.js";
import { anyTree, describe } from "./values.js";

/** The type of `entry`. */
export type MakeEntry = <const S extends readonly Spec[], const R extends Value>(
  name: string,
  parameters: S,
  body: (...args: Parameters<S>) => R,
) => Entry<Parameters<S>, R>;

/** Variables for the parameters. Dimensions of one name share theirs. */
function parameterTrees(schemas: readonly Schema[]): Tree[] {
  const named = new Map<string, Atom>();
  const sizeOf = (dimension: string | number): Atom => {
    if (typeof dimension === "number") return int(dimension);
    const size = named.get(dimension) ?? tracer().noteSize(newVar("i32"));
    if (dimension !== "_") named.set(dimension, size);
    return size;
  };
  const array = (element: Schema, dimension: string | number, rank: number): ArrayTree =>
    list(sizeOf(dimension), visit(element, rank + 1));
  const visit = (schema: Schema, rank: number): Tree => {
    if (schema.kind === "scalar") return scalar(newVar(schema.type, rank));
    if (schema.kind === "array") return array(schema.element, schema.dimension, rank);
    if (schema.kind === "ragged") {
      return { kind: "ragged", items: [array(I32_SCHEMA, "_", rank), array(schema.element, "_", rank)] };
    }
    return { ...schema, items: schema.items.map((item) => visit(item, rank)) };
  };
  return schemas.map((schema) => visit(schema, 0));
}

function define(name: string, parameters: readonly Schema[], body: unknown): Definition {
  const entry = `entry ${JSON.stringify(name)}`;
  parameters.forEach((schema, k) => checkPortable(schema, `Parameter ${k + 1} of ${entry}`));
  const trees = parameterTrees(parameters);
  let result!: Schema;
  const block = tracer().block([], () => {
    const returned = invokeOn(body, trees, `The body of ${entry}`);
    const tree = anyTree(returned, `The result of ${entry}`);
    checkPortable((result = schemaOf(tree)), `The result of ${entry}`);
    return portsOf(rectangular(tree, `the result of ${entry}`)).flatMap(({ value, shape }) => [
      value,
      ...shape,
    ]);
  });
  const inputs = trees
    .flatMap((tree) => portsOf(tree))
    .map(({ value, shape }) => ({ value: value as Var, shape }));
  return { parameters, result, program: settleLaws({ name, inputs, body: block }, warnOnce) };
}

const UNCONSUMED =
  "a bool, such as the result of a comparison, is never used. JavaScript's `if`, `?:`, `&&`, `||` and `!` " +
  "take every traced value as true. Use `cond`, `select`, `and`, `or` and `not`.";

const warned = new Set<string>();

function warnOnce(message: string, where: string): void {
  const text = withSite(`kenaz: ${message}`, where);
  if (!warned.has(text)) console.warn(text);
  warned.add(text);
}

// While an entry is traced, this global says how to call another. So an entry made by the CommonJS copy of
// the package can be called from one that the ESM copy is tracing, and the other way round.
const CALLER = Symbol.for("kenaz.caller");
const shared = globalThis as { [CALLER]?: typeof callHere };
const callHere = operation((definition: Definition, args: readonly unknown[]): unknown =>
  wrap(callEntry(definition, args)),
);

function asCaller<T>(body: () => T): T {
  const outer = shared[CALLER];
  Reflect.set(shared, CALLER, callHere);
  try {
    return body();
  } finally {
    if (outer) shared[CALLER] = outer;
    else delete shared[CALLER];
  }
}

/** `entry`, given the methods that are written in the language and so cannot be imported by it. */
export function entryWith(library: Library): MakeEntry {
  return operationOf("entry", 3, (name: unknown, specs: unknown, body: unknown): never => {
    if (typeof name !== "string") misuse(`The name of an entry must be a string, but is ${describe(name)}.`);
    if (!Array.isArray(specs)) {
      misuse(
        `The parameters of an entry must be a list of types, such as [array(f32)], but are ${describe(specs)}.`,
      );
    }
    const t = new Tracer(library);
    const definition = asCaller(() =>
      withTracer(t, () => define(name, Array.from(specs, schemaOfSpec), body)),
    );
    for (const mark of t.unconsumed.values()) warnOnce(UNCONSUMED, site(mark));
    return entryOf(definition) as never;
  });
}

/** Apart from `entryWith`, so that an entry does not keep its tracer alive. */
function entryOf(definition: Definition): unknown {
  const call = operation((...args: unknown[]) => (shared[CALLER] ?? callHere)(definition, args));
  return Object.defineProperties(call, {
    name: { value: definition.program.name },
    parameters: { value: Object.freeze(definition.parameters.map(typeFor)) },
    result: { value: typeFor(definition.result) },
    [DEFINITION]: { value: definition },
  });
}
