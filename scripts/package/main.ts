// Checks the package as it would be published: lints the tarball, then installs it in an empty project and uses it.
// Usage: tsx scripts/package/main.ts [--git]. With --git, it also installs the last commit from a git URL.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const rootUrl = new URL("../..", import.meta.url);
const root = fileURLToPath(rootUrl);
const scratch = mkdtempSync(join(tmpdir(), "kenaz-package-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** Without what `npm run` and tsx add, so that each command runs as it would for a user. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|KENAZ_)/.test(name),
  ),
);

const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";
if (existsSync(SWIFTSHADER)) env.VK_ICD_FILENAMES ??= SWIFTSHADER;
env.DENO_NO_UPDATE_CHECK = "1";
env.DENO_DIR = join(scratch, "deno");

function attempt(cwd: string, [command, ...args]: string[], input = "") {
  console.log(`  ${[command, ...args].join(" ").replaceAll(root, "").replaceAll(scratch, "…")}`);
  const result = spawnSync(command, args, { cwd, env, input, encoding: "utf8", timeout: 600_000 });
  if (result.error) throw result.error;
  return result;
}

function run(cwd: string, command: string[], input?: string): string {
  const { status, stdout, stderr } = attempt(cwd, command, input);
  if (status === 0) return stdout.trim();
  console.error(stdout + stderr);
  return process.exit(1);
}

const tool = (name: string): string => join(root, "node_modules", ".bin", name);

function emptyProjectWith(name: string, ...install: string[]): string {
  console.log(`In an empty project, ${name}:`);
  const project = mkdtempSync(join(scratch, "project-"));
  cpSync(fileURLToPath(new URL("consumer", import.meta.url)), project, { recursive: true });
  writeFileSync(join(project, "package.json"), '{ "private": true }');
  run(project, ["npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...install]);
  return project;
}

function use(project: string, optional: boolean): void {
  assert.equal(existsSync(join(project, "node_modules", "koffi")), optional);
  for (const script of ["use.mjs", "use.cjs"]) {
    const found = JSON.parse(run(project, ["node", script]));
    assert.equal(found.cpu, "[3i32, 6i32] 3000000");
    assert.equal(found.auto, found.cpu);
    assert.match(found.webgpu, /^DeviceError: .*npm install webgpu/s);
    // CI has an OpenCL driver. Another machine may not.
    if (!optional) assert.match(found.opencl, /^DeviceError: .*koffi/s);
    else if (process.env.CI || !found.opencl.startsWith("DeviceError")) assert.equal(found.opencl, found.cpu);
  }

  const kenaz = [join(project, "node_modules", ".bin", "kenaz"), "run", "--backend", "cpu"];
  assert.equal(run(project, [...kenaz, "total.mjs"], "[1, 2, 3]"), "6i32");
  if (optional) assert.equal(run(project, [...kenaz, "doubled.mts"], "[1, 2, 3]"), "[2i32, 4i32, 6i32]");
}

const host = (name: string): string =>
  join(root, "scripts", "package", "hosts", "node_modules", ".bin", name);

/** Jest must reach every backend that plain Node does. */
function useInJest(project: string): void {
  const inNode: Record<string, string> = JSON.parse(run(project, ["node", "use.cjs"]));
  const backends = Object.keys(inNode).filter((backend) => inNode[backend] === inNode.cpu);
  if (process.env.CI) assert.deepEqual(backends, Object.keys(inNode));
  const config = { globals: { backends }, transform: {}, testMatch: ["**/*.jest.cjs"], testTimeout: 120_000 };
  writeFileSync(join(project, "jest.config.json"), JSON.stringify(config));
  run(project, [host("jest"), "--runInBand", "--cacheDirectory", join(scratch, "jest")]);
}

function useInDeno(project: string): void {
  const found = JSON.parse(run(project, [host("deno"), "run", "unpermitted.mjs"]));
  assert.deepEqual(found, { cpu: 3_000_000, auto: 3_000_000, threads: true, refused: [] });
}

console.log("The tarball:");
run(root, ["npm", "pack", "--pack-destination", scratch]);
const tarball = join(scratch, readdirSync(scratch)[0]);
run(root, [tool("tsx"), "scripts/api-report.ts"]);
run(root, [tool("publint"), "run", "--strict", tarball]);
run(root, [tool("attw"), "--no-definitely-typed", tarball]);

use(emptyProjectWith("without optional dependencies", "--omit=optional", tarball), false);

const complete = emptyProjectWith("with them and fast-check", tarball, "fast-check@4");
use(complete, true);
for (const script of ["check.mjs", "check.cjs"]) assert.equal(run(complete, ["node", script]), "lawful");
run(complete, [
  tool("tsc"),
  "--strict",
  "--noEmit",
  "--module",
  "nodenext",
  "--target",
  "es2022",
  "doubled.mts",
  "typed.cts",
]);

// Dawn is large, so the project borrows ours.
symlinkSync(join(root, "node_modules", "webgpu"), join(complete, "node_modules", "webgpu"), "junction");
run(root, ["node", "scripts/install.js", "scripts/package/hosts"]);
useInJest(complete);
useInDeno(complete);

if (process.argv.includes("--git")) use(emptyProjectWith("from git", `git+${rootUrl.href}`), true);
console.log("The package works.");
