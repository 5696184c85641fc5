// What a run finds. This is the form of the JSON file.

export interface Cell {
  /** "inexact": timed, but only as exact as one long `f32` sum. "absent": the column does not have the job. */
  readonly status: "right" | "inexact" | "wrong" | "failed" | "timeout" | "absent";
  /** The median. Only a right or inexact result has one. */
  readonly ms?: number;
  readonly runs?: number;
  readonly peakBytes?: number;
  readonly note?: string;
}

/** By column, then by row. */
export type Grid<T = Cell> = Record<string, Record<string, T>>;

export interface Results {
  date: string;
  machine: string;
  small: boolean;
  seconds: number;
  /** The device or version behind each column. */
  versions: Record<string, string>;
  /** Why a column could not be opened. */
  unavailable: Record<string, string>;
  /** Bytes read plus bytes written in a second, by a copy on all cores. */
  bandwidth?: number;
  table: Grid;
  /** A warm `run` on 100 elements. */
  latency: Grid;
  /** From `entry` to the first result, in a new process. */
  firstResult: Grid;
  /** At full size, and at ten times the elements. */
  growth: Grid<[Cell, Cell]>;
  /** On one thread, and on two. */
  threads: Grid<[Cell, Cell]>;
}

export function put<T>(grid: Grid<T>, column: string, row: string, value: T): void {
  (grid[column] ??= {})[row] = value;
}

export const msOf = (grid: Grid, column: string, row: string): number | undefined => grid[column]?.[row]?.ms;
