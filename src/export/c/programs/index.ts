// A library made into a program: an executable like `kenaz run`, or a server for Futhark's tools.

import { Toolchain } from "../../../devices/native/toolchain.js";
import { cSource } from "../../../embedded/c-source.js";
import { ArgumentError } from "../../../errors.js";
import { MAX_RANK } from "../../../io/value.js";
import type { CLibrary } from "../library.js";
import { withPrefix } from "../text.js";
import { printGlue } from "./glue.js";

export type ProgramKind = "executable" | "server";

const RUNTIME: Readonly<Record<ProgramKind, string>> = { executable: "run.h", server: "server.h" };

/** One file: the library, the fixed part of the program, and the tables that join them. */
export function programSource({ source, manifest }: CLibrary, kind: ProgramKind, name: string): string {
  if (Object.values(manifest.types).some((type) => type.kind === "array" && type.rank > MAX_RANK))
    throw new ArgumentError(`The data formats hold arrays of at most ${MAX_RANK} dimensions. Use --library.`);
  const inLibrary = new Set(["platform.h", "api.h"]);
  return [
    source,
    withPrefix(cSource([RUNTIME[kind]], inLibrary), manifest.kenaz.prefix),
    printGlue(manifest, name),
    `int main(int argc, char **argv) {\n  (void)argc;\n  return ${kind}_main(&glue_program, argv);\n}\n`,
  ].join("\n");
}

/** Compiles for this machine. As for make, `CFLAGS` adds options. */
export function buildProgram(source: string, { libraries }: CLibrary, output: string): Promise<void> {
  const options = [process.env.CFLAGS ?? "", ...libraries].flatMap((words) => words.split(/\s+/));
  return Toolchain.find().compile(source, output, options.filter(Boolean));
}
