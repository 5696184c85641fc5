// The part "everyday": `run`, from typed arrays to typed arrays, against a plain loop.

import { failure } from "../isolate.js";
import { budgetAt } from "../measure.js";
import { put, type Results } from "../results.js";
import { shown, withColumn, type Selection } from "../selection.js";
import { JOBS } from "./index.js";
import { SMALL } from "./job.js";

/** The backends stand in for the default context when they are named. */
export const EVERYDAY_COLUMNS = ["auto", "cpu", "native", "opencl-cpu", "plain-new"];
const TINY = 100;

export async function everyday(selection: Selection, results: Results): Promise<void> {
  const { small, seconds } = selection;
  for (const name of new Set([...(selection.columns ?? ["auto"]), "plain-new"])) {
    await withColumn(results, name, "everyday", async (column) => {
      for (const row of selection.rows ?? Object.keys(JOBS)) {
        const at = async (scale: number, what: string) => {
          const asking = column.ask(
            seconds,
            "job",
            row,
            small ? TINY * scale : scale,
            budgetAt(small ? 0 : 1),
          );
          return shown(name, what, await asking.catch(failure));
        };
        // The small size is first, so that the first call's time is not the work's.
        put(results.everydaySmall, name, row, await at(JOBS[row].small ?? SMALL, `${row}, small`));
        put(results.everyday, name, row, await at(1, row));
      }
    });
  }
}
