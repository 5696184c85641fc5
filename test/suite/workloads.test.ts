import { test } from "vitest";
import { expectSame, once, onEachBackend, reference, within } from "../support/harness.js";
import { versionsOf } from "../support/tuning.js";
import { WORKLOADS } from "./programs/workloads.js";

/** The others are exact. The forces of `nbody` are in the thousands, and cancel. */
const TOLERANCES: Record<string, number> = {
  saxpy: 1e-6,
  dot: 1e-5,
  blackscholes: 1e-4,
  rowsums: 1e-5,
  matmul: 1e-5,
  nbody: 1e-3,
  heat: 1e-6,
  kmeans: 1e-5,
  spmv: 1e-5,
};

const cases = WORKLOADS.map((workload) => ({
  ...workload,
  answers: once(() => Promise.all(workload.inputs.map((args) => reference.run(workload.program, ...args)))),
}));

onEachBackend((on) => {
  test.each(cases)(
    "$name equals the reference in every version",
    async ({ name, program, inputs, answers }) => {
      for (const tuning of await versionsOf(on.ctx, program)) {
        const ctx = on.fresh({}, tuning);
        for (const [k, args] of inputs.entries()) {
          const label = `input ${k}, ${JSON.stringify(tuning)}`;
          expectSame(
            await ctx.run(program, ...args),
            (await answers())[k],
            label,
            within(TOLERANCES[name] ?? 0),
          );
        }
      }
    },
  );
});
