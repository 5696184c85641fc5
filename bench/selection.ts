// What every part of a run shares: the user's selection, the progress lines, and the opening of a column.

import type { Suite } from "./child.js";
import { failure, IsolatedColumn } from "./isolate.js";
import { cellText } from "./report/format.js";
import type { Cell, Results } from "./results.js";

export interface Selection {
  /** Absent where the user gave no filter. A part gets only the rows and columns that it has. */
  readonly rows?: readonly string[];
  readonly columns?: readonly string[];
  readonly small: boolean;
  /** What one cell may take, with its inputs, compilation and check. */
  readonly seconds: number;
}

export function progress(column: string, what: string, text: string): void {
  const clock = `${Math.round(process.uptime())} s`.padStart(6);
  console.error(`${clock}  ${column.padEnd(18)}${what.padEnd(30)}${text}`);
}

export function shown(column: string, what: string, cell: Cell): Cell {
  const unit = cell.ms === undefined ? "" : " ms";
  if (cell.status !== "absent") progress(column, what, `${cellText(cell)}${unit}  ${cell.note ?? ""}`.trim());
  return cell;
}

/** Opens a column for `use`, or records why it can't be opened. */
export async function withColumn(
  results: Results,
  name: string,
  suite: Suite,
  use: (column: IsolatedColumn) => Promise<void>,
): Promise<void> {
  const column = new IsolatedColumn(name, {}, suite);
  const key = suite === "kernels" ? name : `${name}/${suite}`;
  progress(name, "opening", "");
  try {
    results.versions[name] = await column.open();
    await use(column);
    delete results.unavailable[key];
  } catch (error) {
    results.unavailable[key] = failure(error).note!;
    progress(name, "not available", results.unavailable[key]);
  } finally {
    await column.close();
  }
}
