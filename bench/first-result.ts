import { entry, newConfig, newContext } from "kenaz";
import { fault } from "./check.js";
import { entryOf, outputsOf, typeOf, type AnyEntry } from "./columns/kenaz.js";
import { runPlain } from "./plain.js";
import type { Cell } from "./results.js";
import type { Row } from "./rows.js";

/** Traces the row's program afresh, opens a cpu context, compiles and runs. Meant for a new process. */
export async function firstResult(row: Row, scale: number): Promise<Cell> {
  const args = row.inputs(scale);
  const start = performance.now();
  const traced = entry(
    row.program,
    args.map(typeOf),
    (...xs) => entryOf(row.program)(...(xs as never[])) as object,
  );
  const ctx = newContext(newConfig({ backend: "cpu" }));
  const result = await ctx.run(traced as unknown as AnyEntry, ...(args as never[]));
  const ms = performance.now() - start;
  await ctx.free();
  const note = fault(row, outputsOf(result), runPlain(row.program, args));
  return note ? { status: "wrong", note } : { status: "right", ms, runs: 1 };
}
