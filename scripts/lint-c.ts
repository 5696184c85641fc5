// Holds the C files to their format, and has GCC and Clang compile each alone with no warning.
// With --format, it formats them instead.

import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";

const RUNTIME = "src/embedded/c";
const WARNINGS = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"];

const cFilesIn = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.[ch]$/.test(name))
    .map((name) => join(folder, name));

/** A missing tool is named, and fails only where `CI` is set. */
function run(tool: string, args: readonly string[]): void {
  const { error, status } = spawnSync(tool, args, { stdio: "inherit" });
  if (error) console.warn(`Not found, so not run: ${tool}. On Debian: sudo apt-get install ${tool}`);
  if (error ? process.env.CI : status !== 0) process.exitCode = 1;
}

const files = cFilesIn(RUNTIME);
if (process.argv.includes("--format")) {
  run("clang-format", ["-i", ...files]);
} else {
  run("clang-format", ["--dry-run", "--Werror", ...files]);
  for (const compiler of ["gcc", "clang"]) run(compiler, [...WARNINGS, "-x", "c", ...files]);
}
