// Times calls with their arguments already on the device.

import type { Context, DeviceArray, Type } from "../index.js";
import { definitionOf } from "../runtime/calls/definition.js";
import { flattenArguments } from "../values/index.js";
import { SCHEMA, type Schema } from "../ir/signature.js";
import type { AnyEntry } from "./program.js";

const PLENTY = 1000;

export const typeOf = (schema: Schema): Type<unknown> => ({ [SCHEMA]: schema }) as unknown as Type<unknown>;

/** Rebuilds a value that `call` takes or gives, with each of its arrays replaced. */
async function mapArrays(
  schema: Schema,
  value: unknown,
  replace: (array: unknown, schema: Schema) => unknown,
): Promise<unknown> {
  if (schema.kind === "scalar") return value;
  if (schema.kind === "array" || schema.kind === "ragged") return replace(value, schema);
  const keys = schema.kind === "record" ? schema.names : schema.items.map((_, i) => i);
  const items: unknown[] = [];
  for (const [i, key] of keys.entries()) {
    items.push(await mapArrays(schema.items[i], (value as Record<string, unknown>)[key], replace));
  }
  return schema.kind === "tuple" ? items : Object.fromEntries(keys.map((key, i) => [key, items[i]]));
}

const free = (array: unknown): void => (array as DeviceArray<unknown>).free();

/** An entry and its arguments on a device. It holds the last result until the next call. */
export class Timer {
  private last: unknown;

  private constructor(
    private readonly ctx: Context,
    private readonly entry: AnyEntry,
    private readonly args: readonly unknown[],
  ) {}

  static async upload(ctx: Context, entry: AnyEntry, args: readonly unknown[]): Promise<Timer> {
    const { parameters } = definitionOf(entry);
    // Sizes that disagree are told by entry and parameter only here.
    flattenArguments(entry.name, parameters, args);
    const upload = (array: unknown, schema: Schema): unknown => ctx.newArray(typeOf(schema), array as never);
    const resident = await mapArrays({ kind: "tuple", items: parameters }, args, upload);
    await ctx.sync();
    return new Timer(ctx, entry, resident as unknown[]);
  }

  /** The microseconds of one call. The first also builds the kernels. */
  async call(): Promise<number> {
    await this.freeResult();
    const start = process.hrtime.bigint();
    const result = await this.ctx.call(this.entry, ...(this.args as never[]));
    await this.ctx.sync();
    const microseconds = Number(process.hrtime.bigint() - start) / 1000;
    this.last = result;
    return microseconds;
  }

  /** Calls `runs` times, and then on until the times add up to `microseconds` or are plenty. */
  async repeat(runs: number, microseconds: number = 0): Promise<number[]> {
    const times: number[] = [];
    let total = 0;
    while (times.length < runs || (total < microseconds && times.length < PLENTY)) {
      const time = await this.call();
      times.push(time);
      total += time;
    }
    return times;
  }

  /** The last call's result, as `run` gives it. */
  result(): Promise<unknown> {
    return mapArrays(definitionOf(this.entry).result, this.last, (array) =>
      (array as DeviceArray<unknown>).values(),
    );
  }

  async free(): Promise<void> {
    await this.freeResult();
    await mapArrays({ kind: "tuple", items: definitionOf(this.entry).parameters }, this.args, free);
  }

  private async freeResult(): Promise<void> {
    if (this.last !== undefined) await mapArrays(definitionOf(this.entry).result, this.last, free);
    this.last = undefined;
  }
}
