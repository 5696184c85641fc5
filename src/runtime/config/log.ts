import type { Options } from "../api.js";

/** Undefined while logging is off, so that `log?.(…)` does not even build its line. */
export type Log = ((line: string) => void) | undefined;

export function logOf({ logging, logger }: Options): Log {
  if (!logging) return undefined;
  return (line) => {
    try {
      logger(line);
    } catch (error) {
      // It is called in the middle of the runtime's bookkeeping, which must go on.
      console.error("kenaz: the logger threw", error);
    }
  };
}
