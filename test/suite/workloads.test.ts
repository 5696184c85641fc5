import { test } from "vitest";
import { expectSame, once, onEachBackend, reference, within } from "../support/harness.js";
import { versionsOf } from "../support/tuning.js";
import { TOLERANCES, WORKLOADS } from "./programs/workloads.js";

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
