// The executable itself, installed as a package, on plain Node.

import { spawnSync } from "node:child_process";
import { closeSync, mkdirSync, openSync, truncateSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { scratchFiles } from "./command.js";
import { install } from "./install.js";

const file = scratchFiles();
let executable: string;
let bareExecutable: string;

beforeAll(async () => {
  executable = await install(file("tools"), ["sucrase"]);
  bareExecutable = await install(file("bare"), []);
  mkdirSync(file("lib"));
  file("package.json", '{ "type": "commonjs" }');
  file("lib/index.ts", 'export * from "./factor.js";');
  file("lib/factor.ts", "export enum Factor { Two = 2 }");
});

function spawn(words: string[], input = "[1, 2]", program = executable) {
  const env = { ...process.env, KENAZ_BACKEND: "reference", NODE_OPTIONS: "" };
  const options = { input, env, cwd: file("."), encoding: "utf8", timeout: 60_000 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [program, ...words], options);
  return { status, stdout, stderr };
}

const DOUBLE = 'entry("double", [array(i32)], (xs) => xs.map((x) => x.mul(Factor.Two)))';
const IMPORTS = 'import { array, entry, i32 } from "kenaz";\n';
const DOUBLED = { status: 0, stdout: "[2i32, 4i32]\n", stderr: "" };

test.each([
  [
    "typed.ts",
    `import { array, entry, i32, Arr } from "kenaz"; import { Factor } from "./lib"; export const main: unknown = ${DOUBLE};`,
  ],
  ["sp ace#.mts", `${IMPORTS}const { Factor } = await import("./lib/factor.ts"); export default ${DOUBLE};`],
  ["module.js", `${IMPORTS}import { Factor } from "./lib/factor.js"; export const main = ${DOUBLE};`],
  [
    "common.cjs",
    `const { array, entry, i32 } = require("kenaz"), { Factor } = require("./lib"); module.exports = { main: ${DOUBLE} };`,
  ],
])("runs %s", (name, text) => {
  file(name, name === "typed.ts" ? Buffer.from(`\ufeff${text}\r\n`, "utf16le") : text);
  expect(spawn(["run", name])).toEqual(DOUBLED);
});

test("keeps a program's logs out of its results, and ends though it leaves a timer", () => {
  file(
    "noisy.ts",
    `${IMPORTS}import { Factor } from "./lib"; console.log("hello"); setInterval(() => {}, 1e3); export const main = ${DOUBLE};`,
  );
  expect(spawn(["run", "noisy.ts"])).toEqual({ ...DOUBLED, stderr: "hello\n" });
});

test.each([
  ["syntax.ts", "\nconst x: = 1;", /syntax\.ts:2: SyntaxError/],
  ["syntax.mjs", "\nexport const x = ;", /syntax\.mjs:2: SyntaxError/],
  ["syntax.cjs", "\nexports.x = ;", /syntax\.cjs:2: SyntaxError/],
  ["throws.ts", "type A = 1;\n\nnull!.x;", /throws\.ts:3: TypeError/],
  ["misuse.ts", `${IMPORTS}interface A {\n}\nentry("e", [i32], (x) => x + 1);`, /misuse\.ts:4/],
  ["lost.ts", 'import "./nowhere.js";', /Cannot find module .*nowhere/],
  ["empty.ts", "export const x = 1;", /exports no entry/],
  ["stalls.ts", "await new Promise(() => {}); export {};", /nothing will settle/],
])("tells what is wrong with %s in one line", (name, text, message) => {
  const { status, stdout, stderr } = spawn(["run", file(name, text)]);
  expect([status, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(/^kenaz: .*\n$/);
  expect(stderr).toMatch(message);
});

test("without sucrase, runs JavaScript and says what TypeScript needs", () => {
  const text = `${IMPORTS}const Factor = { Two: 2 }; export const main = ${DOUBLE};`;
  expect(spawn(["run", file("plain.js", text)], "[1, 2]", bareExecutable)).toEqual(DOUBLED);
  expect(spawn(["run", file("plain.ts", text)], "", bareExecutable).stderr).toContain("npm install sucrase");
});

test("reads a prompt's lines from a pipe", () => {
  expect(spawn(["repl"], "const xs = iota(2)\r\nxs.map((x) => x.add(1).mul(2))")).toEqual(DOUBLED);
});

test("refuses 3 GiB on standard input", () => {
  truncateSync(file("huge.in", ""), 3 * 2 ** 30);
  const input = openSync(file("huge.in"), "r");
  const { status, stderr } = spawnSync(process.execPath, [executable, "dataset"], { stdio: [input] });
  closeSync(input);
  expect(status).toBe(1);
  expect(String(stderr)).toContain("standard input: its 3221225472 bytes are past the limit of 2 GiB");
});

test("knows its version", () => expect(spawn(["--version"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/));
