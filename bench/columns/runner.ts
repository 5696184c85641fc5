// What the harness needs of each library that it times.

import type { Argument } from "../inputs.js";
import type { Outputs } from "../plain.js";
import type { Program } from "../rows.js";

/** A program with its inputs in place. */
export interface Job<Result> {
  /** The timed part. It resolves when the work is complete. */
  run(): Result | Promise<Result>;
  /** The milliseconds that the library itself reports, where the harness is not its caller. */
  ownTime?(result: Result): number;
  read(result: Result): Outputs | Promise<Outputs>;
  free?(result: Result): unknown;
  peakBytes?(): Promise<number>;
  close?(): unknown;
}

export interface Runner {
  /** The device or the library's version. */
  readonly version: string;
  lacks?(program: Program): boolean;
  prepare(program: Program, args: Argument[]): Job<unknown> | Promise<Job<unknown>>;
}

export type Numbers = Float32Array | Float64Array | Int32Array | Uint32Array | Uint8Array;

export interface Shaped {
  readonly data: Numbers;
  readonly shape: readonly number[];
}

/** An argument of an application. */
export type Dense = number | Numbers | Shaped;

/** An argument as a scalar or a dense array. A sparse matrix is three of these. */
export type Leaf<Data = Float32Array | Int32Array | Uint32Array> = number | { data: Data; shape: number[] };

export function leaves<A extends Argument | Dense>(
  argument: A,
): [A] extends [Argument] ? Leaf[] : Leaf<Numbers>[];
export function leaves(argument: Argument | Dense): Leaf<Numbers>[] {
  if (typeof argument === "number") return [argument];
  if ("offsets" in argument)
    return [argument.offsets, argument.data.column, argument.data.value].flatMap((part) => leaves(part));
  if ("shape" in argument) return [{ data: argument.data, shape: [...argument.shape] }];
  return [{ data: argument, shape: [argument.length] }];
}
