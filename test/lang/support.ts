import { flattenArguments, assembleOutput } from "../../src/values/index.js";
import type { Stmt } from "../../src/ir/nodes.js";
import { DEFINITION, type Definition } from "../../src/ir/signature.js";
import { verify } from "../../src/ir/verify.js";
import { walk } from "../../src/ir/walk.js";
import type { Inputs } from "../../src/lang/host.js";
import type { Entry } from "../../src/lang/index.js";
import { interpret, type InterpretOptions } from "../../src/reference/index.js";

export * from "../../src/lang/index.js";
export * from "../../src/library/index.js";

export const definitionOf = (entry: object) => (entry as { [DEFINITION]: Definition })[DEFINITION];

/** Checks the entry's IR and interprets it, giving what a context would. */
export function runRaw(entry: object, args: readonly unknown[], options?: InterpretOptions): unknown {
  const { program, parameters, result } = definitionOf(entry);
  const free = program.inputs.flatMap(({ value, shape }) => [value, ...shape]);
  verify(program.body, free, "traced", program.name);
  return assembleOutput(
    result,
    interpret(program, flattenArguments(program.name, parameters, args), options),
  );
}

function plain(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Int32Array);
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, plain(field)]));
}

/** As `runRaw`, with plain arrays in place of typed ones. */
export function run<P extends unknown[], R>(entry: Entry<P, R>, ...args: NoInfer<Inputs<P>>): unknown {
  return plain(runRaw(entry, args));
}

export function statementsOf<Kind extends Stmt["kind"]>(entry: object, kind: Kind) {
  const found: Extract<Stmt, { kind: Kind }>[] = [];
  walk(definitionOf(entry).program.body.stmts, (stmt) => stmt.kind === kind && found.push(stmt as never));
  return found;
}

export const range = (n: number) => Array.from({ length: n }, (_, i) => i);

export const tensor = (shape: number[], data: number[]) => ({ data, shape });

/** A matrix argument with no elements. */
export const hollow = (...shape: number[]) => ({ data: new Int32Array(0), shape });
