// The calling thread runs a kernel that may never end only impatiently. If it gives up, other threads start again.

import { GAVE_UP, STATUS } from "../compiler/plan.js";

/** Whether the launch ended so. If it did, the status is made clear again. */
export function takeBackGivingUp(status: Int32Array): boolean {
  const gaveUp = status[STATUS.failed] !== 0 && status[STATUS.failure] === GAVE_UP;
  if (gaveUp) status.fill(0);
  return gaveUp;
}
