import type { Context } from "../../src/index.js";
import { tuningParamsOf } from "../../src/runtime/calls/context.js";
import { range } from "./data.js";

/** As a threshold, this takes a nest's first version always. */
export const ALWAYS = 1;
/** As a threshold, this never takes a nest's first version. */
export const NEVER = 2 ** 31 - 1;

/**
 * Settings of the thresholds that between them take every version. Each goes one level further into the
 * versions for small sizes, with rows cut as short as they can be. The last cuts no row and launches no loop.
 */
export async function versionsOf(ctx: Context, entry: object): Promise<Record<string, number>[]> {
  const thresholds = (await tuningParamsOf(ctx, entry)).filter((param) => param.class === "threshold");
  if (thresholds.length === 0) return [{}];
  const choosesNest = (name: string) => /suff_(outer_par|tiled)/.test(name);
  const levels = Math.max(0, ...thresholds.map(({ name, depth }) => (choosesNest(name) ? depth + 1 : 0)));
  const down = (level: number) =>
    Object.fromEntries(
      thresholds.map(({ name, depth }) => [name, choosesNest(name) && depth < level ? NEVER : ALWAYS]),
    );
  return [...range(levels + 1).map(down), Object.fromEntries(thresholds.map(({ name }) => [name, NEVER]))];
}
