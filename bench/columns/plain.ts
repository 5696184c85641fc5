import { allocateNew, runPlain, type Allocate, type Outputs } from "../plain.js";
import type { Job, Runner } from "./runner.js";

/** "reused" writes over the last call's arrays, as a pool does. "new" pays for fresh memory, as `run` does. */
export function open(outputs: "reused" | "new"): Runner {
  return {
    version: `Node ${process.versions.node}`,
    prepare(program, args): Job<Outputs> {
      const arrays: unknown[] = [];
      let next = 0;
      const reuse: Allocate = <T>(kind: new (length: number) => T, length: number) =>
        (arrays[next++] ??= new kind(length)) as T;
      return {
        run() {
          next = 0;
          return runPlain(program, args, outputs === "new" ? allocateNew : reuse);
        },
        read: (result) => result,
      };
    },
  };
}
