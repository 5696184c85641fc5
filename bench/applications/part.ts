// The part "applications". They have no plain loop, so the columns' results are checked against each other.

import { absoluteFault } from "../check.js";
import { columnNamed } from "../columns/index.js";
import { failure, IsolatedColumn } from "../isolate.js";
import { budgetAt } from "../measure.js";
import { FUTHARK } from "../report/comparisons.js";
import { put, type Cell, type Grid, type Results } from "../results.js";
import { progress, shown, withColumn, type Selection } from "../selection.js";
import { APPLICATIONS } from "./index.js";
import type { Outcome } from "./measure.js";

const USUAL = ["cpu", "native", ...FUTHARK];
/** OpenCL's builds are slow, so it runs only when named. */
export const APPLICATION_COLUMNS = ["cpu", "native", "opencl-cpu", "opencl-gpu", ...FUTHARK];
/** These are run, untimed, for a result that has nothing else to be checked against. */
const STAND_INS = ["cpu", "native", "opencl-cpu"];
const SMALL_DIVISOR = 64;
/** Milliseconds of timing. A kernel's budget would fit too few runs. */
const BUDGET = 500;

function run(
  column: IsolatedColumn,
  name: string,
  { small, seconds }: Selection,
  budget: number,
): Promise<Outcome> {
  // Twice a kernel's time, as the build is longer.
  return column
    .ask(2 * seconds, "application", name, small ? SMALL_DIVISOR : 1, budget)
    .catch((error) => ({ cell: failure(error) }));
}

/** Adds a column's results for these rows, where it gives any. */
async function witness(
  outcomes: Grid<Outcome>,
  name: string,
  rows: readonly string[],
  selection: Selection,
): Promise<void> {
  if (rows.length === 0) return;
  const column = new IsolatedColumn(name, {}, "applications");
  progress(name, "results to check against", "");
  for (const row of rows) put(outcomes, name, row, await run(column, row, selection, 0));
  await column.close();
}

function checked(outcomes: Grid<Outcome>, column: string, row: string): Cell {
  const { cell, outputs } = outcomes[column][row];
  if (!outputs) return cell;
  const others = Object.keys(outcomes).filter((other) => other !== column && outcomes[other][row]?.outputs);
  if (others.length === 0) return { ...cell, note: "no other column gave a result" };

  // Ours must match the reference and Futhark, where they ran. One match in a group will do, as a peer may be wrong.
  const authorities = [["reference"], FUTHARK]
    .map((group) => group.filter((other) => others.includes(other)))
    .filter((group) => group.length > 0);
  for (const group of columnNamed(column).ours && authorities.length > 0 ? authorities : [others]) {
    const faults = group.map((other) =>
      absoluteFault(APPLICATIONS[row], outputs, outcomes[other][row].outputs!),
    );
    if (faults.every(Boolean)) return { status: "wrong", note: `against ${group[0]}, ${faults[0]}` };
  }
  return { ...cell, status: "right" };
}

export async function applications(selection: Selection, results: Results): Promise<void> {
  const rows = selection.rows ?? Object.keys(APPLICATIONS);
  const outcomes: Grid<Outcome> = {};
  for (const name of selection.columns ?? USUAL) {
    await withColumn(results, name, "applications", async (column) => {
      for (const row of rows) {
        const outcome = await run(column, row, selection, selection.small ? budgetAt(0) : BUDGET);
        put(outcomes, name, row, outcome);
        shown(name, row, outcome.cell);
      }
    });
  }

  const timed = Object.keys(outcomes);
  if (selection.small && timed.length > 0) await witness(outcomes, "reference", rows, selection);
  const isAlone = (row: string): boolean =>
    Object.values(outcomes).filter((column) => column[row]?.outputs).length === 1;
  for (const name of STAND_INS.filter((name) => !timed.includes(name))) {
    await witness(outcomes, name, rows.filter(isAlone), selection);
  }
  for (const name of timed) {
    for (const row of rows) put(results.applications, name, row, checked(outcomes, name, row));
  }
}
