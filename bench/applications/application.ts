import type { Dense } from "../columns/runner.js";

export interface Application {
  /** Traces the program. Each has its own signature, so the harness sets their static types aside. */
  entry(): unknown;
  /** The arguments. `s` divides the sizes: a power of two, up to 64. */
  args(s: number): Dense[];
  /** The error allowed, relative to the larger of 1 and the expected element. */
  readonly tolerance: number;
  /** The share of elements that may miss it. */
  readonly outliers?: number;
}
