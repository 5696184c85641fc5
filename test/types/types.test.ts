// Vitest strips types without checking them, so this runs the compiler itself.

import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
const FILES = ["./inference.ts", "./misuse.ts", "../../bench/workloads.ts"];
const CANARY = path("./canary.ts").replaceAll("\\", "/");

const { config } = ts.readConfigFile(path("../../tsconfig.json"), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, path("../.."));
const host = ts.createCompilerHost(options);
host.readFile = (name) =>
  name === CANARY ? `import { f32, i32 } from "kenaz"; f32(1).add(i32(1));` : ts.sys.readFile(name);
const program = ts.createProgram([...FILES.map(path), CANARY], options, host);

function errorsIn(name: string): string[] {
  const file = program.getSourceFile(name);
  if (!file) throw new Error(`${name} was not compiled.`);
  const errors = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
  return errors.map((error) => ts.formatDiagnostic(error, host));
}

test.each(FILES)("%s compiles as it says", (name) => {
  expect(errorsIn(path(name))).toEqual([]);
});

test("a type error is noticed", () => {
  expect(errorsIn(CANARY)).toEqual([expect.stringContaining("is not assignable")]);
});
