// Every `ts` block of the docs is a module of its own, which must type-check and run.
// Where a block ends a `console.log` line with a comment that looks like a value, the block must print that value.

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { format } from "node:util";
import ts from "typescript";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import "../support/backends.js";
import { pages, root } from "./pages.js";

// The modules lie inside the project, where their imports resolve. What they write goes elsewhere.
const modules = join(root, "test", "docs", "extracted");
const workingFolder = mkdtempSync(join(tmpdir(), "kenaz-docs-"));
rmSync(modules, { recursive: true, force: true });
mkdirSync(modules);

const blocks = pages.flatMap(({ path, text }) =>
  [...text.matchAll(/^( *)```(?:ts|typescript)\n(.*?)^\1```$/gms)].map(({ 2: code, index }) => {
    const line = text.slice(0, index).split("\n").length;
    const file = join(modules, `${path.replace(/\W/g, "-")}-${line}.ts`);
    // Blank lines give each statement the line number that it has on its page.
    writeFileSync(file, `${"\n".repeat(line)}${code}export {};\n`);
    return { name: `${path}:${line}`, code, file };
  }),
);

// Where a block leaves the choice open, it gets the backend that compiles fastest.
process.env.KENAZ_BACKEND = "cpu";
beforeAll(() => process.chdir(workingFolder));
afterAll(() => {
  process.chdir(root);
  for (const folder of [modules, workingFolder]) rmSync(folder, { recursive: true, force: true });
});

test("the blocks type-check", () => {
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const files = blocks.map(({ file }) => file);
  const program = ts.createProgram(files, { ...options, typeRoots: [join(root, "node_modules/@types")] });
  const errors = files.flatMap((file) => {
    const source = program.getSourceFile(file);
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
  });
  expect(files.length).toBeGreaterThan(0);
  expect(ts.formatDiagnostics(errors, ts.createCompilerHost(options))).toBe("");
});

const declaresTests = ({ code }) => code.includes('from "vitest"');
for (const { name, file } of blocks.filter(declaresTests))
  describe(name, async () => void (await import(file)));

const PROMISE = /console\.log\(.*; \/\/ ((?:-?[\d.]+n?|true|false|(?:[[{]|\w+Array\().*[\]}]))$/gm;
const squeezed = (text) => text.replace(/\s/g, "");

test.each(blocks.filter((block) => !declaresTests(block)))("$name runs", async ({ code, file }) => {
  const printed = [];
  const log = vi.spyOn(console, "log").mockImplementation((...values) => printed.push(format(...values)));
  await import(file).finally(() => log.mockRestore());
  const promised = [...code.matchAll(PROMISE)].map(([, text]) => squeezed(text));
  expect(printed.map(squeezed)).toEqual(expect.arrayContaining(promised));
});
