// Compares a result with the expected one.

import type { Outputs } from "./plain.js";
import type { Row } from "./rows.js";

function meanMagnitude(xs: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < xs.length; i++) sum += Math.abs(xs[i]);
  return sum / xs.length;
}

/** Errors are relative to the element or, where that is smaller, to `typical`. */
function arrayFault(
  got: ArrayLike<number>,
  want: ArrayLike<number>,
  tolerance: number,
  outliers: number,
  typical: number,
) {
  if (got.length !== want.length) return `${got.length} elements, not ${want.length}`;
  let differing = 0;
  let first = -1;
  for (let i = 0; i < want.length; i++) {
    const close = Math.abs(got[i] - want[i]) <= tolerance * Math.max(Math.abs(want[i]), typical);
    if (!close && differing++ === 0) first = i;
  }
  if (differing <= outliers * want.length) return undefined;
  return `${differing} of ${want.length} differ; element ${first} is ${got[first]}, not ${want[first]}`;
}

/** Says how a kernel's result differs, if it does. Where terms have cancelled, the array's mean sets the scale. */
export function fault(
  row: Row,
  got: Outputs,
  want: Outputs,
  tolerance = row.tolerance ?? 0,
): string | undefined {
  if (got.length !== want.length) return `${got.length} results, not ${want.length}`;
  return want
    .map((array, k) => arrayFault(got[k], array, tolerance, row.outliers ?? 0, meanMagnitude(array)))
    .find(Boolean);
}

/** The same for an application or an everyday job, whose errors are absolute for elements below 1. */
export function absoluteFault(
  { tolerance, outliers = 0 }: { readonly tolerance: number; readonly outliers?: number },
  got: Outputs,
  want: Outputs,
): string | undefined {
  if (got.length !== want.length) return `${got.length} results, not ${want.length}`;
  return want.map((array, k) => arrayFault(got[k], array, tolerance, outliers, 1)).find(Boolean);
}
