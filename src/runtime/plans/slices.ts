// The compiler runs on the calling thread, and is slow until the engine has optimised it.

import { nextTurn } from "../../devices/next-turn.js";
import { type Task, wait } from "../task.js";

/** A step that starts just before this is up may take as long again. */
const SLICE_MILLISECONDS = 12;

/** Takes the steps of some work, and lets the event loop run between them, unless that is `blocking`. */
export function* inSlices<T>(steps: Iterator<void, T>, blocking: boolean): Task<T> {
  for (let start = performance.now(); ;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (blocking || performance.now() - start < SLICE_MILLISECONDS) continue;
    yield* wait(nextTurn());
    start = performance.now();
  }
}
