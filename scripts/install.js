// Installs a folder's npm dependencies if any is missing, so that every script works on a fresh clone.
// Usage: node scripts/install.js [folder]. Plain JavaScript, because it runs before tsx exists.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const folder = resolve(root, process.argv[2] ?? ".");
const { name, dependencies, devDependencies } = JSON.parse(
  readFileSync(join(folder, "package.json"), "utf8"),
);
const isInstalled = (dependency) => existsSync(join(folder, "node_modules", dependency, "package.json"));

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.error(`Installing the dependencies of ${name}…`);
  // No dependency needs its install script, and ours would build dist, which no script here reads.
  const command = "npm ci --include=dev --ignore-scripts --no-dry-run --no-audit --no-fund";
  const { status } = spawnSync(command, { cwd: folder, shell: true, stdio: ["ignore", 2, 2] });
  process.exit(status ?? 1);
}
