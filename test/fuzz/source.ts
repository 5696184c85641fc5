// Turns a case into source text. The text that runs is the text that a failure shows.

import * as kenaz from "../../src/index.js";
import { inputValue, type Case } from "./case.js";
import { DIMENSIONS, type Lengths, type Program } from "./generate/program.js";
import type { Name } from "./generate/scope.js";
import { mix } from "./random.js";
import { group, print, printStatements } from "./syntax.js";
import { isGroup, type Type } from "./types.js";

export type AnyEntry = kenaz.Entry<never[], never>;

export const mentions = (source: string, name: string): boolean =>
  new RegExp(`(?<![.\\w])${name}\\b`).test(source);

function printType(type: Type): string {
  if (type.kind === "scalar") return type.name;
  if (isGroup(type)) return print(group(type, type.items.map(printType)));
  if (type.kind === "ragged") return `ragged(${printType(type.element.element)})`;
  return `array(${printType(type.element)}, "${type.size.exact}")`;
}

function printBody({ parameters, body, steps }: Program): string {
  const statements = printStatements(body);
  const lengths = DIMENSIONS.map((name, k) =>
    mentions(statements, name) ? `const ${name} = ${parameters[k].code}.length; ` : "",
  );
  const chainLength = mentions(statements, "steps") ? `const steps = ${steps}; ` : "";
  return lengths.join("") + chainLength + statements;
}

function usedParameters(program: Program): Name[] {
  const body = printBody(program);
  return program.parameters.filter(({ code }) => mentions(body, code));
}

export function printEntry(program: Program): string {
  const used = usedParameters(program);
  const types = used.map(({ type }) => printType(type));
  return `entry("fuzz", [${types}], (${used.map(({ code }) => code)}) => { ${printBody(program)} })`;
}

let traced = 0;

/** The entry, and the tracer's warnings, which are kept off the console. */
export function traceSource(source: string): { entry: AnyEntry; warnings: string[] } {
  // The tracer warns once for each line of a file, so each program is a file of its own.
  const make = new Function(...Object.keys(kenaz), `return ${source};\n//# sourceURL=fuzz-${traced++}.js`);
  const warnings: string[] = [];
  const { warn } = console;
  console.warn = (text: string) => warnings.push(text);
  try {
    return { entry: make(...Object.values(kenaz)), warnings };
  } finally {
    console.warn = warn;
  }
}

export function argumentsOf({ program, seed }: Case, lengths: Lengths): never[] {
  const key = (name: Name): number => mix(seed, program.parameters.indexOf(name));
  return usedParameters(program).map(
    (name) => inputValue(name.type, lengths, key(name), program.inexact) as never,
  );
}
