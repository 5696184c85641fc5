import type { Context } from "../../src/index.js";
import { tuningParamsOf } from "../../src/runtime/context.js";

/** As a threshold, this takes a nest's first version always. */
export const ALWAYS = 1;
/** As a threshold, this never takes a nest's first version. */
export const NEVER = 2 ** 31 - 1;

/**
 * Settings of the thresholds that between them take every version: each threshold gets both of its values,
 * with those before it at either of theirs, as one of those may guard it.
 */
export async function versionsOf(ctx: Context, entry: object): Promise<Record<string, number>[]> {
  const params = await tuningParamsOf(ctx, entry);
  const names = params.filter((param) => param.class === "threshold").map(({ name }) => name);
  const switching = (at: number, before: number, after: number) =>
    Object.fromEntries(names.map((name, k) => [name, k < at ? before : after]));
  if (names.length === 0) return [{}];
  return names.flatMap((_, at) => [switching(at, NEVER, ALWAYS), switching(at, ALWAYS, NEVER)]);
}
