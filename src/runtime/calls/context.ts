// The context that users hold. Each method checks its arguments at once, and does its work in its turn.

import type { Memory } from "../../devices/device.js";
import { ArgumentError } from "../../errors.js";
import {
  checkNoSurplus,
  describeSchema,
  describeValue,
  flattenArguments,
  flattenInput,
  refuse,
} from "../../values/index.js";
import type { Leaf } from "../../ir/program.js";
import type { Definition, Schema } from "../../ir/signature.js";
import type { TuningParam } from "../../compiler/tuning.js";
import type { Backend, Compiled, Config, Context, Report } from "../api.js";
import { settingsOf, type Settings } from "../config/settings.js";
import { definitionOf, schemaOf } from "./definition.js";
import { ArrayHandle, type Owner } from "../arrays/device-array.js";
import type { Allocation } from "../memory/heap.js";
import type { Transfers } from "../memory/transfers.js";
import { fillFromRaw, fillMapped, readScalarArrayType, type ScalarArrayType } from "../arrays/fill.js";
import type { Platform } from "../config/platform.js";
import { toHost, toResident } from "./results.js";
import { Session, type Machine } from "./session.js";
import { Arguments } from "./arguments.js";
import { ASYNC_DISPOSE, INSPECT } from "../symbols.js";
import type { Task } from "../task.js";

type Deliver = (
  schema: Schema,
  leaves: Leaf<Allocation>[],
  transfers: Transfers,
  owner: Owner,
) => Task<unknown>;

/** Closes the device of a context that was dropped, with all its arrays, and never freed. */
const forgotten = new FinalizationRegistry<Session>((session) => void session.free().catch(() => {}));

class ContextHandle {
  readonly #owner: Owner;
  readonly #session: Session;
  readonly #profiling: boolean;

  constructor(platform: Platform, settings: Settings) {
    this.#session = new Session(platform, settings);
    this.#owner = { session: this.#session };
    this.#profiling = settings.profiling;
    forgotten.register(this.#owner, this.#session, this.#owner);
  }

  static sessionOf(context: Context): Session {
    return (context as unknown as ContextHandle).#session;
  }

  run(entry: unknown, ...args: unknown[]): Promise<unknown> {
    return this.#execute(entry, args, toHost);
  }

  call(entry: unknown, ...args: unknown[]): Promise<unknown> {
    return this.#execute(entry, args, toResident);
  }

  compile(...args: unknown[]): Promise<Compiled> {
    return this.#session.submit(() => {
      checkNoSurplus("compile", 1, args);
      const definition = definitionOf(args[0]);
      return ({ engine }) => engine.compile(definition);
    });
  }

  explain(...args: unknown[]): Promise<string> {
    return this.#session.ask(({ engine }) => {
      checkNoSurplus("explain", 1, args);
      return engine.explain(definitionOf(args[0]));
    });
  }

  newArray(...args: unknown[]): Promise<unknown> {
    const [type, data] = args;
    const owner = this.#owner;
    return this.#stage((given) => {
      checkNoSurplus("newArray", 2, args);
      const schema = schemaOf(type, "newArray");
      if (schema.kind !== "array" && schema.kind !== "ragged") {
        refuse(() => "newArray", "the type of an array, such as array(f32)", describeSchema(schema));
      }
      given.accept(flattenInput(schema, data, "newArray", new Map(), given));
      return function* ({ transfers }) {
        return yield* toResident(schema, yield* given.load(transfers), transfers, owner);
      };
    });
  }

  fillArray(...args: [type: unknown, shape: unknown, fill: (data: never) => void]): Promise<unknown> {
    const [type, shape, fill] = args;
    return this.#session.submit(() => {
      checkNoSurplus("fillArray", 3, args);
      const described = readScalarArrayType("fillArray", type, shape);
      if (typeof fill !== "function") refuse(() => "fillArray", "a function", describeValue(fill));
      return ({ transfers }) =>
        this.#create(described, transfers, (to) => fillMapped(described, to, fill, transfers));
    });
  }

  newRawArray(...args: [type: unknown, raw: unknown, byteOffset: number, shape: unknown]): Promise<unknown> {
    const [type, raw, byteOffset, shape] = args;
    return this.#session.submit(() => {
      checkNoSurplus("newRawArray", 4, args);
      const described = readScalarArrayType("newRawArray", type, shape);
      if (!Number.isSafeInteger(byteOffset) || byteOffset < 0) {
        refuse(() => "newRawArray", "a byte offset from 0 up", describeValue(byteOffset));
      }
      return ({ transfers }) =>
        this.#create(described, transfers, (to) => fillFromRaw(described, to, raw, byteOffset, transfers));
    });
  }

  info(): ReturnType<Context["info"]> {
    return this.#session.ask(({ choice }) => ({
      ...choice.info,
      passedOver: choice.passedOver.map((one) => ({ ...one })),
    }));
  }

  sync(): Promise<void> {
    return this.#session.submit(() => (machine) => machine.transfers.sync());
  }

  getError(): string | null {
    const message = this.#session.lastError;
    this.#session.lastError = null;
    return message;
  }

  report(): Promise<Report> {
    return this.#session.submit(() => (machine) => report(machine, this.#profiling));
  }

  pauseProfiling(): void {
    this.#session.later(({ activity }) => (activity.profiling = false));
  }

  unpauseProfiling(): void {
    this.#session.later(({ activity }) => (activity.profiling = this.#profiling));
  }

  clearCaches(): Promise<void> {
    return this.#session.ask(({ transfers }) => transfers.heap.emptyPool());
  }

  getCommandQueue(): Promise<unknown> {
    return this.#handle("getCommandQueue", "opencl");
  }

  getGpuDevice(): Promise<unknown> {
    return this.#handle("getGpuDevice", "webgpu");
  }

  /** It may be a listener, and be passed anything. But an array shows that the caller meant to free that. */
  free(given?: unknown): Promise<void> {
    if (given instanceof ArrayHandle) {
      const slip =
        "free: a context's free() takes no array, and would free them all. Call the array's own free().";
      return this.#session.submit(() => {
        throw new ArgumentError(slip);
      });
    }
    forgotten.unregister(this.#owner);
    return this.#session.free();
  }

  [ASYNC_DISPOSE](): Promise<void> {
    return this.free();
  }

  get [Symbol.toStringTag](): string {
    return "Context";
  }

  toString(): string {
    const { machine, isFreed, hasFailed } = this.#session;
    if (isFreed || !machine)
      return `Context(${isFreed ? "freed" : hasFailed ? "failed to open" : "opening"})`;
    const { backend, device } = machine.choice.info;
    return `Context(${backend}, ${JSON.stringify(device)}, ${machine.transfers.heap.liveBytes} bytes in arrays)`;
  }

  [INSPECT](): string {
    return this.toString();
  }

  /** On an idle device the arguments go straight to it. Otherwise they are copied, to wait for their turn. */
  #stage<T>(prepare: (given: Arguments) => (machine: Machine) => Task<T>): Promise<T> {
    const given = new Arguments(this.#session);
    const promise = this.#session.submit(() => prepare(given));
    given.detach();
    return promise;
  }

  #execute(entry: unknown, args: readonly unknown[], deliver: Deliver): Promise<unknown> {
    return this.#stage((given) => {
      const definition = definitionOf(entry);
      given.accept(flattenArguments(definition.program.name, definition.parameters, args, given));
      return (machine) => execute(machine, definition, given, deliver, this.#owner);
    });
  }

  *#create(described: ScalarArrayType, transfers: Transfers, fill: (memory: Memory) => Task): Task<unknown> {
    const data = yield* transfers.create(described.bytes, fill);
    return yield* toResident(described.schema, [{ data, shape: described.shape }], transfers, this.#owner);
  }

  #handle(method: string, wanted: Backend): Promise<unknown> {
    return this.#session.ask(({ choice, transfers }) => {
      const { backend } = choice.info;
      if (backend !== wanted) {
        throw new ArgumentError(`${method} needs the ${wanted} backend, but this context's is ${backend}.`);
      }
      // The caller may keep the handle and drop the context.
      forgotten.unregister(this.#owner);
      transfers.store.flush();
      return transfers.store.handle;
    });
  }
}

function* execute(
  { transfers, engine }: Machine,
  definition: Definition,
  given: Arguments,
  deliver: Deliver,
  owner: Owner,
): Task<unknown> {
  transfers.heap.age();
  const outputs = yield* engine.execute(definition, yield* given.load(transfers));
  return yield* deliver(definition.result, outputs, transfers, owner);
}

function* report({ transfers, activity }: Machine, profiling: boolean): Task<Report> {
  // A kernel's time is known only once it has run.
  if (profiling) yield* transfers.settle();
  const { compilations, launches, kernels } = activity;
  const { bytesToDevice, bytesFromDevice } = transfers;
  const { liveBytes, peakBytes, reservedBytes } = transfers.heap;
  const counters = {
    compilations,
    launches,
    bytesToDevice,
    bytesFromDevice,
    liveBytes,
    peakBytes,
    reservedBytes,
  };
  return { ...counters, kernels: kernels.map((kernel) => ({ ...kernel })) };
}

/** The entry's tuning parameters on the context's device, with their values. It builds no kernel. */
export function tuningParamsOf(context: Context, entry: unknown): Promise<readonly TuningParam[]> {
  return ContextHandle.sessionOf(context).ask(({ engine }) => engine.tuningParams(definitionOf(entry)));
}

/** `args` are those of `newContext`. */
export function openContext(platform: Platform, ...args: [Config?]): Context {
  checkNoSurplus("newContext", 1, args);
  const [config] = args;
  // The entry's own schemas hold values to the types that `Context` promises.
  return new ContextHandle(platform, settingsOf(config)) satisfies Record<keyof Context, unknown> as Context;
}
