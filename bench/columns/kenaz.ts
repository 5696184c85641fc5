import { array, f32, i32, newConfig, newContext, ragged, u32 } from "kenaz";
import type { Config, Context, DeviceArray, Entry, Options, Type } from "kenaz";
import type { Argument } from "../inputs.js";
import type { Outputs } from "../plain.js";
import type { Program } from "../rows.js";
import * as workloads from "../workloads.js";
import type { Dense, Job, Runner } from "./runner.js";

/** The rows pair programs with arguments at run time, so their static types are set aside here. */
export type AnyEntry = Entry<never[], unknown>;
export const entryOf = (program: Program): AnyEntry => workloads[program] as unknown as AnyEntry;

/** The kenaz type of an argument. Every number that is whole here is an `i32`. */
export function typeOf(argument: Argument): Type<unknown> {
  if (typeof argument === "number") return Number.isInteger(argument) ? i32 : f32;
  if ("offsets" in argument) return ragged({ column: i32, value: f32 });
  if ("shape" in argument) return array(f32, "_", "_");
  if (argument instanceof Float32Array) return array(f32);
  return argument instanceof Int32Array ? array(i32) : array(u32);
}

/** Flattens what `run` or `values` gives. */
export function outputsOf(value: unknown): Outputs {
  if (typeof value === "number") return [[value]];
  if (Array.isArray(value)) return value.flatMap(outputsOf);
  return [(ArrayBuffer.isView(value) ? value : (value as { data: unknown }).data) as ArrayLike<number>];
}

function copied(ctx: Context, entry: AnyEntry, args: Argument[]): Job<unknown> {
  return { run: () => ctx.run(entry, ...(args as never[])), read: outputsOf };
}

type Resident = number | DeviceArray<unknown> | Resident[];

async function valuesOf(result: Resident): Promise<unknown> {
  if (typeof result === "number") return result;
  return Array.isArray(result) ? Promise.all(result.map(valuesOf)) : result.values();
}

function free(result: Resident): unknown {
  if (typeof result === "number") return undefined;
  return Array.isArray(result) ? Promise.all(result.map(free)) : result.free();
}

export async function resident(
  ctx: Context,
  entry: AnyEntry,
  args: (Argument | Dense)[],
): Promise<Job<Resident>> {
  const upload = (arg: Argument | Dense, k: number) =>
    typeof arg === "number" ? arg : ctx.newArray(entry.parameters[k], arg as never);
  const onDevice = (await Promise.all(args.map(upload))) as never[];
  return {
    async run() {
      const result = await ctx.call(entry, ...onDevice);
      await ctx.sync();
      return result as Resident;
    },
    read: async (result) => outputsOf(await valuesOf(result)),
    free,
  };
}

export async function deviceOf(config: Config): Promise<string> {
  const ctx = newContext(config);
  const { platform, device } = await ctx.info();
  await ctx.free();
  return `${platform}, ${device}`;
}

export async function open(options: Partial<Options>, mode: "resident" | "copied"): Promise<Runner> {
  const config = newConfig(options);
  return {
    version: await deviceOf(config),
    async prepare(program, args) {
      // A context for each job, so that its peak memory is its own.
      const ctx = newContext(config);
      const job = await (mode === "copied" ? copied : resident)(ctx, entryOf(program), args);
      return { ...job, peakBytes: async () => (await ctx.report()).peakBytes, close: () => ctx.free() };
    },
  };
}
