import type { Failure } from "./nodes.js";
import type { ScalarValue } from "./scalars.js";
import { lineOf } from "./site.js";

/** The message of a failed check: its text with `values` between the pieces, then the user's line. */
export function describeFailure(failure: Failure, values: ArrayLike<ScalarValue>): string {
  const message = failure.text.map((piece, k) => (k === 0 ? piece : `${values[k - 1]}${piece}`)).join("");
  return failure.site ? `${message} (at ${lineOf(failure.site)})` : message;
}
