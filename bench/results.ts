// What a run finds. This is the form of the JSON file.

export interface Cell {
  /**
   * "inexact": timed, but only as exact as one long `f32` sum. "unchecked": timed, with nothing to compare it with.
   * "absent": the column does not have the job.
   */
  readonly status: "right" | "inexact" | "unchecked" | "wrong" | "failed" | "timeout" | "absent";
  /** The median. A wrong result has none. */
  readonly ms?: number;
  /** Tracing and compiling an application, with nothing cached. */
  readonly buildMs?: number;
  /** Tracing an everyday job, and its first `run`. */
  readonly firstMs?: number;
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
  /** Why a column could not be opened: by its name or, outside the kernels, by "name/part". */
  unavailable: Record<string, string>;
  /** Bytes read plus bytes written in a second, by a copy on all cores. */
  bandwidth?: number;
  applications: Grid;
  /** At the usual size. */
  everyday: Grid;
  everydaySmall: Grid;
  /** The kernels. */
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

export function gridsOf(results: Results): Grid<Cell | Cell[]>[] {
  const { applications, everyday, everydaySmall, table, latency, firstResult, growth, threads } = results;
  return [applications, everyday, everydaySmall, table, latency, firstResult, growth, threads];
}

export function put<T>(grid: Grid<T>, column: string, row: string, value: T): void {
  (grid[column] ??= {})[row] = value;
}

export const msOf = (grid: Grid, column: string, row: string): number | undefined => grid[column]?.[row]?.ms;
