// Loads a program and picks one of its entries.

import { stat } from "node:fs/promises";
import type { ExportedEntry } from "../export/c/library.js";
import { ArgumentError, type Entry } from "../index.js";
import { DEFINITION, type Schema } from "../ir/signature.js";
import { schemaOfSpec } from "../lang/spec.js";
import { definitionOf } from "../runtime/calls/definition.js";
import { UsageError } from "./failures.js";
import { fileError } from "./files.js";
import type { Host } from "./host.js";
import type { CommandLine, Option } from "./options.js";

/** An entry whose types are known only at run time. */
export type AnyEntry = Entry<unknown[], unknown>;

export const ENTRY_OPTION: Option = {
  name: "entry-point",
  letter: "e",
  alias: "entry",
  value: "NAME",
  help: "The entry to use. By default main, or the only one.",
};

const isEntry = (value: unknown): value is AnyEntry => typeof value === "function" && DEFINITION in value;

/** A module's exports. Those of a CommonJS module come as the fields of its default export. */
export async function loadExports(path: string, host: Host): Promise<Record<string, unknown>> {
  const file = await stat(path).catch((error) => Promise.reject(fileError("read", path, error)));
  if (!file.isFile()) throw new ArgumentError(`Cannot read ${path}: it is not a file.`);
  const exports = await host.importProgram(path);
  return { ...(typeof exports.default === "object" ? exports.default : {}), ...exports };
}

export class Program {
  /** Each once, however many names it is exported under. */
  readonly entries: readonly AnyEntry[];

  private constructor(
    readonly path: string,
    private readonly exports: Record<string, unknown>,
  ) {
    this.entries = [...new Set(Object.values(exports).filter(isEntry))];
  }

  static async load(path: string | undefined, host: Host): Promise<Program> {
    if (path === undefined) throw new UsageError("No program given: name a TypeScript or JavaScript file.");
    const program = new Program(path, await loadExports(path, host));
    if (program.entries.length > 0) return program;
    throw new ArgumentError(`${path} exports no entry. Export one, as in: export const main = entry(…).`);
  }

  exported(): ExportedEntry[] {
    const names = Object.keys(this.exports);
    return this.entries.map((entry) => ({
      definition: definitionOf(entry),
      exports: names.filter((name) => this.exports[name] === entry),
    }));
  }

  /** The exports that are types, such as `export const point = { x: f32, y: f32 }`. */
  typeNames(): Map<string, Schema> {
    const found = new Map<string, Schema>();
    for (const [name, value] of Object.entries(this.exports)) {
      try {
        if (name !== "default") found.set(name, schemaOfSpec(value));
      } catch {
        // A module may export anything else too.
      }
    }
    return found;
  }

  /** By the name it is exported under, or else by its own. */
  choose(line: CommandLine): AnyEntry {
    const { path, exports, entries } = this;
    const given = line.text(ENTRY_OPTION.name);
    if (given === undefined && entries.length === 1) return entries[0];
    const name = given ?? "main";
    const exported = exports[name];
    const named = isEntry(exported) ? [exported] : entries.filter((entry) => entry.name === name);
    if (named.length === 1) return named[0];
    const problem = named.length === 0 ? "no entry" : "several entries";
    const choices = Object.keys(exports).filter((key) => isEntry(exports[key]));
    throw new ArgumentError(
      `${path} has ${problem} named "${name}". Choose with -e from: ${choices.join(", ")}.`,
    );
  }
}
