// `npm run bench`: times kenaz and its peers side by side, and checks every result.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem, type } from "node:os";
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { columnNamed } from "./columns/index.js";
import { narrowed, PARTS } from "./parts.js";
import { chart } from "./report/chart.js";
import { publish } from "./report/publish.js";
import { report } from "./report/tables.js";
import { gridsOf, type Results } from "./results.js";
import type { Selection } from "./selection.js";

const ROWS = [...new Set(Object.values(PARTS).flatMap(({ rows }) => rows))];
const COLUMNS = [...new Set([...PARTS.table.columns, ...PARTS.everyday.columns])];
const FILTERED_PARTS = ["applications", "everyday", "table"];

const USAGE = `Usage: npm run bench -- [options]
  --workload a,b  Only these rows: ${ROWS.join(", ")}
  --backend a,b   Only these columns: ${COLUMNS.join(", ")}
                  A prefix picks a family: rowsums, opencl, futhark.
  --only a,b      Only these parts: ${Object.keys(PARTS).join(", ")}
                  The default is all of them or, with a filter, the first three.
  --small         Tiny inputs: checks the results, but the times mean little
  --timeout N     Seconds that one cell may take (default 15; twice that for an application)
  --reuse FILE    Take what is not measured from an earlier run's JSON. Alone, it measures nothing.
  --publish       Write a full run's figures into README.md and docs/
Example: npm run bench -- --workload matmul,heat --backend cpu,futhark`;

function refuse(message: string): never {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function parse() {
  const list = { type: "string", multiple: true } as const;
  const flag = { type: "boolean", default: false } as const;
  const options = {
    ...{ workload: list, backend: list, only: list, small: flag, publish: flag, help: flag },
    timeout: { type: "string", default: "15" },
    reuse: { type: "string" },
  } as const;
  try {
    return parseArgs({ options }).values;
  } catch (error) {
    return refuse((error as Error).message);
  }
}

function pick(kind: string, lists: string[] | undefined, known: string[]): string[] | undefined {
  const picked = lists
    ?.flatMap((list) => list.split(","))
    .flatMap((word) => {
      const found = known.includes(word) ? [word] : known.filter((name) => name.startsWith(`${word}-`));
      return found.length > 0 ? found : refuse(`There is no ${kind} "${word}".`);
    });
  return picked && known.filter((name) => picked.includes(name));
}

function noResults(small: boolean): Results {
  const hardware = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return {
    ...{ date: new Date().toISOString().slice(0, 10), small, seconds: 0 },
    machine: `${hardware}, ${type()}, Node ${process.versions.node}`,
    ...{ versions: {}, unavailable: {}, table: {}, latency: {}, firstResult: {}, growth: {}, threads: {} },
    ...{ applications: {}, everyday: {}, everydaySmall: {} },
  };
}

function earlierResults(path: string): Results {
  try {
    const results: Results = JSON.parse(readFileSync(path, "utf8"));
    if (results.table && results.versions) return { ...noResults(results.small), ...results };
    throw new Error("it holds no results");
  } catch (error) {
    return refuse(`Cannot reuse ${path}: ${(error as Error).message}.`);
  }
}

function save(results: Results, name: string): void {
  const folder = fileURLToPath(new URL("results/", import.meta.url));
  mkdirSync(folder, { recursive: true });
  const files = { json: JSON.stringify(results, null, 1), md: report(results), svg: chart(results) };
  for (const [extension, text] of Object.entries(files))
    writeFileSync(`${folder}${name}.${extension}`, `${text}\n`);
  console.error(`Wrote ${relative(".", folder)}/${name}.{json,md,svg}`);
}

/** A peer's failure is a finding. One of ours is a fault. */
function oursFailed(results: Results): boolean {
  const cells = gridsOf(results)
    .flatMap((grid) => Object.entries(grid))
    .flatMap(([column, rows]) => (columnNamed(column).ours ? Object.values(rows).flat() : []));
  const closed = Object.keys(results.unavailable).some((key) => ["cpu", "auto"].includes(key.split("/")[0]));
  return closed || cells.some(({ status }) => status !== "right" && status !== "unchecked");
}

const values = parse();
if (values.help) {
  console.log(USAGE);
  process.exit();
}
const selection: Selection = {
  rows: pick("workload", values.workload, ROWS),
  columns: pick("backend", values.backend, COLUMNS),
  small: values.small,
  seconds: Number(values.timeout),
};
if (!(selection.seconds > 0 && selection.seconds < 1e5)) refuse("--timeout takes a number of seconds.");
const only = pick("part", values.only, Object.keys(PARTS));
const filtered = Boolean(selection.rows ?? selection.columns);
const parts = only ?? (filtered ? FILTERED_PARTS : values.reuse ? [] : Object.keys(PARTS));

const results = values.reuse ? earlierResults(values.reuse) : noResults(values.small);
if (results.small !== values.small) refuse("--reuse and --small disagree about the size of the inputs.");
const full = !filtered && !only && !values.small;
if (values.publish && !full) refuse("--publish takes a full run: no filter, no --only and no --small.");

const work = parts.flatMap((name) => {
  const own = narrowed(selection, PARTS[name]);
  return own ? [() => PARTS[name].run(own, results)] : [];
});
if (parts.length > 0 && work.length === 0) refuse("No part has both these workloads and these backends.");

for (const run of work) await run();
results.seconds ||= Math.round(process.uptime());
console.log(`\n${report(results)}\n`);
if (parts.length > 0) save(results, full ? "full" : "partial");
if (oursFailed(results)) {
  console.error("A kenaz result is wrong or missing: see the notes above.");
  process.exitCode = 1;
}
if (values.publish) await publish(results);
