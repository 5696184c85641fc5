// The parts of a run. Each measures what the selection asks for, and adds it to the results.

import { spawnSync } from "node:child_process";
import { APPLICATIONS } from "./applications/index.js";
import { APPLICATION_COLUMNS, applications } from "./applications/part.js";
import { BENCH } from "./bundle.js";
import { KERNEL_COLUMNS } from "./columns/index.js";
import { JOBS } from "./everyday/index.js";
import { everyday, EVERYDAY_COLUMNS } from "./everyday/part.js";
import { Child, failure, IsolatedColumn } from "./isolate.js";
import { put, type Cell, type Results } from "./results.js";
import { ROWS } from "./rows.js";
import { shown, withColumn, type Selection } from "./selection.js";

const SMALL_SCALE = 1 / 1024;
const ALL_ROWS = ROWS.map(({ name }) => name);
const COMPUTE_BOUND = ["blackscholes", "matmul", "mandelbrot", "nbody"];
/** One of each kind of kernel: all sixteen at ten times the size would take minutes. */
const GROWN = ["blackscholes", "prefix", "keep", "rowsums-tall", "sort"];

const scaleOf = ({ small }: Selection, share = 1): number => (small ? SMALL_SCALE : share);
const chosen = ({ columns }: Selection, names: string[]): string[] =>
  names.filter((name) => columns?.includes(name) ?? true);

async function inNewProcess<T>(use: (child: Child) => Promise<T>): Promise<T> {
  const child = await Child.start();
  return use(child).finally(() => child.end());
}

async function table(selection: Selection, results: Results): Promise<void> {
  const columns = KERNEL_COLUMNS.filter(({ name }) => selection.columns?.includes(name) ?? true);
  if (columns.some(({ installed }) => installed)) {
    spawnSync(process.execPath, ["../scripts/install.js", "bench"], { cwd: BENCH, stdio: "inherit" });
  }
  if (!selection.small) results.bandwidth = await inNewProcess((child) => child.ask(60, "bandwidth"));
  for (const { name, scale } of columns) {
    await withColumn(results, name, "kernels", async (column) => {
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
    await withColumn(results, name, "kernels", async (column) => {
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

export interface Part {
  readonly rows: readonly string[];
  readonly columns: readonly string[];
  run(selection: Selection, results: Results): Promise<void>;
}

const onKernels = (run: Part["run"]): Part => ({
  rows: ALL_ROWS,
  columns: KERNEL_COLUMNS.map(({ name }) => name),
  run,
});

export const PARTS: Readonly<Record<string, Part>> = {
  applications: { rows: Object.keys(APPLICATIONS), columns: APPLICATION_COLUMNS, run: applications },
  everyday: { rows: Object.keys(JOBS), columns: EVERYDAY_COLUMNS, run: everyday },
  table: onKernels(table),
  latency: onKernels(latency),
  "first-result": onKernels(firstResult),
  growth: onKernels(growth),
  threads: onKernels(threads),
};

/** The selection as a part sees it, unless the filters leave it nothing. */
export function narrowed(selection: Selection, part: Part): Selection | undefined {
  const rows = selection.rows?.filter((row) => part.rows.includes(row));
  const columns = selection.columns?.filter((column) => part.columns.includes(column));
  return rows?.length === 0 || columns?.length === 0 ? undefined : { ...selection, rows, columns };
}
