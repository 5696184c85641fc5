// What threads run, and what has been learnt about how long it takes.

import { IMPATIENT } from "../../compiler/kernel/kernel.js";
import type { GroupFunction } from "../../emit/wasm/layout.js";
import { DeviceError, messageOf } from "../../errors.js";

/** A group cannot be paused, so the calling thread avoids those that take longer than this. */
const LONG_GROUP_MS = 50;
/** About that long, until a routine has shown otherwise. */
const LONG_GROUP_WORK = 200_000_000;

/** A function that any thread can run. */
export interface WasmFunction {
  readonly id: number;
  readonly module: WebAssembly.Module;
  readonly name: string;
  /** The calling thread's instance of it. */
  readonly run: GroupFunction;
  /** The work of a group that last took long. */
  longWork?: number;
}

/** The groups from `first` on of a launch whose arguments are in memory. */
export interface Job {
  readonly routine: WasmFunction;
  readonly first: number;
  readonly groups: number;
  /** A guess at the operations in all its groups. */
  readonly work: number;
  /** Whether the calling thread must see it through, without a turn for the event loop. */
  readonly blocking?: boolean;
  /** Whether the calling thread may give up on a loop that seems endless. */
  readonly impatient?: boolean;
}

/** On the calling thread. */
export function runGroup({ routine, groups, impatient }: Job, group: number): void {
  routine.run(group, impatient ? groups + IMPATIENT : groups);
}

export function hasLongGroups({ routine, groups, work }: Job): boolean {
  return work / groups >= (routine.longWork ?? LONG_GROUP_WORK);
}

export function noteGroupTime({ routine, groups, work }: Job, milliseconds: number): void {
  if (milliseconds > LONG_GROUP_MS) routine.longWork = work / groups;
}

export function noteLaunchTime({ routine }: Job, milliseconds: number): void {
  if (milliseconds < LONG_GROUP_MS) routine.longWork = undefined;
}

export function kernelFailed(routine: WasmFunction, error: unknown): DeviceError {
  return new DeviceError(`The kernel ${routine.name} stopped on the cpu backend: ${messageOf(error)}`);
}
