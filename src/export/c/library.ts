// Entries as a C library with Futhark's API: one source file, its header and its manifest.
//
// The source is the header, the fixed part from src/embedded/c/library-*.h, and then what is generated: the kernels,
// a descriptor and functions for each type, and a function for each plan.

import { compile } from "../../compiler/pipeline.js";
import type { Target } from "../../compiler/target.js";
import type { Tuning } from "../../compiler/tuning.js";
import { cSource } from "../../embedded/c-source.js";
import { ArgumentError } from "../../errors.js";
import type { Definition, Schema } from "../../ir/signature.js";
import { leafTypes } from "../../values/index.js";
import { BACKEND_TRAITS, type TargetChoices, targetFor, withGroupSize } from "./backends.js";
import { type Assembly, type EntryApi, entryApi } from "./entries.js";
import { printHeader } from "./header.js";
import { definition, Interface } from "./interface.js";
import { type CBackend, FUTHARK_VERSION, type Manifest } from "./manifest.js";
import { isFixed, ProgramParts } from "./program.js";
import { isIdentifier, withPrefix } from "./text.js";
import { ApiTypes } from "./types.js";
import { printDescriptor, type TypeApi, typeApi } from "./values.js";

export interface ExportedEntry {
  readonly definition: Definition;
  /** The names under which its module exports it. */
  readonly exports: readonly string[];
}

export interface LibraryOptions extends TargetChoices {
  readonly backend: CBackend;
  /** Without its underscore. By default "kenaz". */
  readonly prefix?: string;
  /** Of the files, without an extension. */
  readonly name?: string;
  /** Fixes the group and tile sizes, and gives the other parameters their defaults. */
  readonly tuning?: Tuning;
  /** Names for tuples, records and ragged arrays. */
  readonly typeNames?: ReadonlyMap<string, Schema>;
}

export interface CLibrary {
  readonly header: string;
  /** It holds the header too, so it compiles by itself. */
  readonly source: string;
  readonly manifest: Manifest;
  /** What to link it with. */
  readonly libraries: readonly string[];
}

const RUNTIME = ["library-lifetime.h", "library-opaque.h", "library-entries.h", "library-arithmetic.h"];
const NO_TUNING: Tuning = { params: new Map(), defaults: {} };

/** An entry point has its entry's name. Entries that share one go by the names that they are exported under. */
function named(entries: readonly ExportedEntry[]): ExportedEntry[] {
  const nameOf = (entry: ExportedEntry): string => entry.definition.program.name;
  const isShared = (all: readonly ExportedEntry[], entry: ExportedEntry): boolean =>
    all.some((other) => other !== entry && nameOf(other) === nameOf(entry));
  const renamed = entries.map((entry) => {
    const { definition, exports } = entry;
    const name = isShared(entries, entry) ? (exports[0] ?? nameOf(entry)) : nameOf(entry);
    return { exports, definition: { ...definition, program: { ...definition.program, name } } };
  });
  const clash = renamed.find((entry) => isShared(renamed, entry));
  if (clash)
    throw new ArgumentError(
      `Several entries are named ${JSON.stringify(nameOf(clash))}. Rename all but one.`,
    );
  // A name that is right for C as it stands must not lose it to one that was made so.
  return renamed.sort((a, b) => Number(isIdentifier(nameOf(b))) - Number(isIdentifier(nameOf(a))));
}

function checkTuningNames({ params }: Tuning, parts: ProgramParts): void {
  const known = parts.params.map(({ name }) => name);
  const unknown = [...params.keys()].find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const real = known.length > 0 ? `Its parameters are ${known.join(", ")}` : "It has none";
  throw new ArgumentError(`This library has no tuning parameter ${JSON.stringify(unknown)}. ${real}.`);
}

interface Contents extends Assembly {
  readonly backend: CBackend;
  readonly target: Target;
  readonly values: readonly TypeApi[];
  readonly entries: readonly (EntryApi & ExportedEntry)[];
}

function printSource(
  { backend, target, api, types, parts, values, entries }: Contents,
  header: string,
): string {
  const traits = BACKEND_TRAITS[backend];
  const seen = new Set(["api.h", traits.apiFile, traits.omitted]);
  const fixed = (names: readonly string[]): string => withPrefix(cSource(names, seen), api.prefix);
  const [platform, runtime] = [fixed(["platform.h"]), fixed(RUNTIME)];
  const kernels = traits.kernels(parts.kernels, target, seen);
  const ranks = types.all.flatMap((type) =>
    "rank" in type ? type.rank : leafTypes(type.schema).map(({ rank }) => rank),
  );
  return [
    platform,
    header,
    `#define MOST_RANK ${Math.max(1, ...ranks)}\n`,
    runtime,
    kernels.code,
    parts.print(kernels.fields),
    `${types.all.map(printDescriptor).join("\n")}\n`,
    ...values.flatMap(({ functions }) => functions.map(definition)),
    ...entries.flatMap(({ code, call }) => [code, definition(call)]),
  ].join("\n");
}

function manifestOf({ backend, target, api, parts, values, entries }: Contents): Manifest {
  const byEntry = <T>(describe: (entry: Contents["entries"][number]) => T): Record<string, T> =>
    Object.fromEntries(entries.map((entry) => [entry.definition.program.name, describe(entry)]));
  return {
    backend,
    version: FUTHARK_VERSION,
    entry_points: byEntry(({ manifest }) => manifest),
    types: Object.fromEntries(values.map(({ type, manifest }) => [type.name, manifest])),
    kenaz: {
      format: 1,
      prefix: api.prefix,
      schedule: target.schedule,
      lanes: target.lanes,
      entry_points: byEntry(({ exports, definition: { parameters, result } }) => ({
        exports,
        parameters,
        result,
      })),
      types: Object.fromEntries(values.map(({ type }) => [type.name, type.schema])),
      tuning_params: parts.params.map((param) => ({
        name: param.name,
        class: param.class,
        ...(isFixed(param) && { fixed: param.value }),
      })),
    },
  };
}

export async function exportLibrary(
  exported: readonly ExportedEntry[],
  options: LibraryOptions,
): Promise<CLibrary> {
  const { backend, prefix = "kenaz", name = "prog", typeNames = new Map() } = options;
  if (!/^[A-Za-z]\w*$/.test(prefix))
    throw new ArgumentError(
      `A prefix is a letter and then letters, digits and underscores, but got ${JSON.stringify(prefix)}.`,
    );
  const { rawType, libraries } = BACKEND_TRAITS[backend];
  const tuning = withGroupSize(options.tuning ?? NO_TUNING);
  const target = await targetFor(backend, options, tuning);
  const assembly = {
    api: new Interface(prefix, rawType),
    types: new ApiTypes(typeNames),
    parts: new ProgramParts(tuning),
  };
  const entries = named(exported).map((entry, k) => {
    const compilation = compile(entry.definition.program, target, tuning, { verify: false, open: true });
    return { ...entry, ...entryApi(assembly, k, entry.definition, compilation) };
  });
  checkTuningNames(tuning, assembly.parts);
  const values = assembly.types.all.flatMap((type) => typeApi(assembly.api, type) ?? []);
  const contents = { ...assembly, backend, target, values, entries };
  const header = printHeader({ backend, prefix, name, target, types: values, entries });
  return { header, source: printSource(contents, header), manifest: manifestOf(contents), libraries };
}
