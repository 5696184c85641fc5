// The generators that users get.

import type { Arbitrary } from "fast-check";
import { ArgumentError } from "../errors.js";
import { describeValue } from "../values/index.js";
import type { Schema } from "../ir/signature.js";
import type { Entry, Host, Input, Spec, Traced } from "../lang/index.js";
import { checkPortable, schemaOfSpec } from "../lang/spec.js";
import { definitionOf } from "../runtime/calls/definition.js";
import { ArgumentsArbitrary, type Replacements } from "./arguments-arbitrary.js";
import { countingInputs } from "./counts.js";
import { checkOptions, DEFAULT_MAX_SIZE, type CheckOptions } from "./options.js";

/** How an entry's arguments are generated. */
export interface ArgumentOptions<P extends unknown[]> extends Pick<CheckOptions, "maxSize"> {
  /** Your own generators, in the order of the parameters. The others take their named sizes from these. */
  parameters?: { readonly [K in keyof P]?: Arbitrary<Input<P[K]>> };
}

export function checkedArbitrary(given: unknown, where: string): Arbitrary<unknown> {
  if (typeof (given as Arbitrary<unknown> | null)?.generate === "function")
    return given as Arbitrary<unknown>;
  throw new ArgumentError(`${where}: expected an arbitrary of fast-check, but got ${describeValue(given)}.`);
}

function replacementsOf(given: unknown, count: number): Replacements {
  if (!Array.isArray(given) || given.length > count) {
    throw new ArgumentError(
      `Option parameters: expected a list of at most ${count}, but got ${describeValue(given)}.`,
    );
  }
  const present = [...given.entries()].filter(([, own]) => own !== undefined);
  return new Map(present.map(([k, own]) => [k, checkedArbitrary(own, `Option parameters, item ${k + 1}`)]));
}

export function portableSchema(type: Spec): Schema {
  const schema = schemaOfSpec(type);
  checkPortable(schema, "The type");
  return schema;
}

/** Values of a type, in the form that `run` takes and returns. Sizes cluster around powers of two. */
export function arbitrary<const S extends Spec>(
  type: S,
  options: Pick<CheckOptions, "maxSize"> = {},
): Arbitrary<Host<Traced<S>>> {
  checkOptions(options, ["maxSize"]);
  const limits = { maxSize: options.maxSize ?? DEFAULT_MAX_SIZE, counts: new Set<number>() };
  return new ArgumentsArbitrary([portableSchema(type)], limits).map(([value]) => value as Host<Traced<S>>);
}

/**
 * Lists of arguments for an entry. Named sizes agree, offsets are valid, and integers that decide a size or
 * the rounds of a loop stay small.
 */
export function arbitraryArguments<P extends unknown[], R>(
  entry: Entry<P, R>,
  options: NoInfer<ArgumentOptions<P>> = {},
): Arbitrary<{ [K in keyof P]: Host<P[K]> }> {
  checkOptions(options, ["maxSize", "parameters"]);
  const { parameters, program } = definitionOf(entry);
  const limits = { maxSize: options.maxSize ?? DEFAULT_MAX_SIZE, counts: countingInputs(program) };
  const replacements = replacementsOf(options.parameters ?? [], parameters.length);
  return new ArgumentsArbitrary(parameters, limits, replacements) as Arbitrary<unknown> as Arbitrary<never>;
}
