// One call of an entry: choosing its machine, running it, and handing over its result.

import type { Leaf } from "../../ir/program.js";
import type { Definition, Schema } from "../../ir/signature.js";
import { arraysIn, type Owner } from "../arrays/device-array.js";
import { logOf } from "../config/log.js";
import type { Allocation } from "../memory/heap.js";
import type { Transfers } from "../memory/transfers.js";
import type { Task } from "../task.js";
import type { Arguments } from "./arguments.js";
import type { Machine } from "./machine.js";
import { reasonForHost } from "./routing.js";

export type Deliver = (
  schema: Schema,
  leaves: Leaf<Allocation>[],
  transfers: Transfers,
  owner: Owner,
) => Task<unknown>;

export interface Call {
  readonly definition: Definition;
  readonly given: Arguments;
  readonly deliver: Deliver;
  readonly owner: Owner;
  readonly signal: AbortSignal | undefined;
}

/** For a call whose results go to the host. */
export function bestMachine(
  usual: Machine,
  { definition: { program }, given, owner: { session } }: Call,
): Machine {
  const gpu = usual.choice.device?.target;
  const reason = gpu && session.maySpareGpu && !given.onDevice && reasonForHost(program, given.leaves, gpu);
  if (!reason) return usual;
  logOf(session.settings)?.(`Running "${program.name}" on the cpu backend: ${reason}.`);
  return session.onHost();
}

export function* execute(
  { transfers, engine }: Machine,
  { definition, given, deliver, owner, signal }: Call,
): Task<unknown> {
  signal?.throwIfAborted();
  // Cancelling stops whatever kernel is running, which must not be an earlier call's.
  if (signal) yield* transfers.settle();
  transfers.heap.age();
  const outputs = yield* engine.execute(definition, yield* given.load(transfers), signal);
  return yield* deliver(definition.result, outputs, transfers, owner);
}

/** Rejects as soon as the signal is aborted, though the call may still be waiting for its turn, or stopping. */
export function unlessAborted<T>(call: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    const settle = (result: T): void =>
      signal.aborted ? arraysIn(result).forEach((array) => array.free()) : resolve(result);
    call.then(settle, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
