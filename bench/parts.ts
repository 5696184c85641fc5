// The parts of a run. Each measures what the selection asks for, and adds it to the results.

import { spawnSync } from "node:child_process";
import type { Options } from "kenaz";
import { BENCH } from "./bundle.js";
import { COLUMNS } from "./columns/index.js";
import { Child, failure, IsolatedColumn } from "./isolate.js";
import { cellText } from "./report/format.js";
import { put, type Cell, type Results } from "./results.js";
import { ROWS } from "./rows.js";

export interface Selection {
  /** Absent where the user gave no filter. */
  readonly rows?: readonly string[];
  readonly columns?: readonly string[];
  readonly small: boolean;
  /** What one cell may take, with its inputs, compilation and check. */
  readonly seconds: number;
}

const SMALL_SCALE = 1 / 1024;
const ALL_ROWS = ROWS.map(({ name }) => name);
const COMPUTE_BOUND = ["blackscholes", "matmul", "mandelbrot", "nbody"];
/** One of each kind of kernel: all sixteen at ten times the size would take minutes. */
const GROWN = ["blackscholes", "prefix", "keep", "rowsums-tall", "sort"];

const scaleOf = ({ small }: Selection, share = 1): number => (small ? SMALL_SCALE : share);
const chosen = ({ columns }: Selection, names: string[]): string[] =>
  names.filter((name) => columns?.includes(name) ?? true);

function progress(column: string, what: string, text: string): void {
  const clock = `${Math.round(process.uptime())} s`.padStart(6);
  console.error(`${clock}  ${column.padEnd(18)}${what.padEnd(30)}${text}`);
}

function shown(column: string, what: string, cell: Cell): Cell {
  const unit = cell.ms === undefined ? "" : " ms";
  if (cell.status !== "absent") progress(column, what, `${cellText(cell)}${unit}  ${cell.note ?? ""}`.trim());
  return cell;
}

/** Opens a column for `use`, or records why it can't be opened. */
async function withColumn(
  results: Results,
  name: string,
  options: Partial<Options>,
  use: (column: IsolatedColumn, version: string) => Promise<void>,
): Promise<void> {
  const column = new IsolatedColumn(name, options);
  progress(name, "opening", "");
  try {
    await use(column, await column.open());
    delete results.unavailable[name];
  } catch (error) {
    results.unavailable[name] = failure(error).note!;
    progress(name, "not available", results.unavailable[name]);
  } finally {
    await column.close();
  }
}

async function inNewProcess<T>(use: (child: Child) => Promise<T>): Promise<T> {
  const child = await Child.start();
  return use(child).finally(() => child.end());
}

async function table(selection: Selection, results: Results): Promise<void> {
  const columns = COLUMNS.filter(({ name }) => selection.columns?.includes(name) ?? true);
  if (columns.some(({ installed }) => installed)) {
    spawnSync(process.execPath, ["../scripts/install.js", "bench"], { cwd: BENCH, stdio: "inherit" });
  }
  if (!selection.small) results.bandwidth = await inNewProcess((child) => child.ask(60, "bandwidth"));
  for (const { name, scale } of columns) {
    await withColumn(results, name, {}, async (column, version) => {
      results.versions[name] = version;
      for (const row of selection.rows ?? ALL_ROWS) {
        const cell = await column.measure(row, scaleOf(selection, scale), selection.seconds);
        put(results.table, name, row, shown(name, row, cell));
      }
    });
  }
}

async function latency(selection: Selection, results: Results): Promise<void> {
  const copying = { cpu: { backend: "cpu" }, "opencl-cpu": { backend: "opencl", schedule: "cpu" } } as const;
  for (const name of chosen(selection, Object.keys(copying)) as (keyof typeof copying)[]) {
    if (name in results.unavailable) continue;
    const column = new IsolatedColumn("run", copying[name]);
    for (const row of ["saxpy", "dot"]) {
      const cell = await column.measure(row, 100 / 2 ** 24, selection.seconds);
      put(results.latency, name, row, shown(name, `${row}, 100 elements`, cell));
    }
    await column.close();
  }
}

async function firstResult(selection: Selection, results: Results): Promise<void> {
  for (const row of selection.rows ?? ALL_ROWS) {
    const asking = inNewProcess((child) => child.ask(selection.seconds, "firstResult", row, SMALL_SCALE));
    put(results.firstResult, "cpu", row, shown("cpu", `${row}, first result`, await asking.catch(failure)));
  }
}

async function growth(selection: Selection, results: Results): Promise<void> {
  for (const name of chosen(selection, ["cpu", "opencl-cpu"])) {
    await withColumn(results, name, {}, async (column) => {
      for (const row of selection.rows ?? GROWN) {
        const at = async (factor: number): Promise<Cell> => {
          const cell = await column.measure(
            row,
            factor * scaleOf(selection),
            Math.sqrt(factor) * selection.seconds,
          );
          return shown(name, `${row}, ${factor}× the size`, cell);
        };
        put(results.growth, name, row, [await at(1), await at(10)]);
      }
    });
  }
}

async function threads(selection: Selection, results: Results): Promise<void> {
  const [one, two] = [1, 2].map((numThreads) => new IsolatedColumn("cpu", { numThreads }));
  for (const row of selection.rows ?? COMPUTE_BOUND) {
    const on = async (column: IsolatedColumn, what: string): Promise<Cell> =>
      shown("cpu", `${row}, ${what}`, await column.measure(row, scaleOf(selection), selection.seconds));
    put(results.threads, "cpu", row, [await on(one, "one thread"), await on(two, "two threads")]);
  }
  await Promise.all([one.close(), two.close()]);
}

export const PARTS = { table, latency, "first-result": firstResult, growth, threads };
