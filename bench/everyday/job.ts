export interface EverydayJob {
  /** Traces the program. Each has its own signature, so the harness sets their static types aside. */
  entry(): unknown;
  /** The arguments, with the usual size divided by `scale`. */
  args(scale: number): unknown[];
  /** The same job as a loop, which allocates its result as `run` does. */
  plain(...args: never[]): unknown;
  /** The error allowed, relative to the larger of 1 and the expected element. */
  readonly tolerance: number;
  /** The `scale` of the small size, if it is not `SMALL`. */
  readonly small?: number;
}

export const SMALL = 100;
