// Where the examples read and write.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { fileURLToPath } from "node:url";

/** A file of the npm package vega-datasets. Each example names the source of the one it reads. */
export const dataset = (name: string): Buffer =>
  readFileSync(new URL(`../node_modules/vega-datasets/data/${name}`, import.meta.url));

/** The rows of a CSV file that has no quoted fields, without its header. */
export const csvRows = (name: string): string[][] =>
  dataset(name)
    .toString()
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(","));

/** Writes a file to examples/output, and says so. */
export function save(name: string, contents: string | Uint8Array): void {
  const folder = new URL("output/", import.meta.url);
  const path = fileURLToPath(new URL(name, folder));
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, contents);
  console.log(`Wrote ${relative(".", path)}`);
}
