// The context that users hold. Each method checks its arguments at once, and does its work in its turn.

import type { TuningParam } from "../../compiler/tuning.js";
import type { Memory } from "../../devices/device.js";
import { ArgumentError } from "../../errors.js";
import { usesF64 } from "../../ir/program.js";
import { checkOptionsObject } from "../../values/calls.js";
import {
  checkNoSurplus,
  describeSchema,
  describeValue,
  flattenArguments,
  flattenInput,
  refuse,
} from "../../values/index.js";
import type { Backend, Compiled, Config, Context, Report } from "../api.js";
import { ArrayHandle, arraysIn, type Owner } from "../arrays/device-array.js";
import { fillFromRaw, fillMapped, readScalarArrayType, type ScalarArrayType } from "../arrays/fill.js";
import type { Platform } from "../config/platform.js";
import { settingsOf } from "../config/settings.js";
import type { Transfers } from "../memory/transfers.js";
import { ASYNC_DISPOSE, DISPOSE, INSPECT } from "../symbols.js";
import type { Task } from "../task.js";
import { Scope } from "../arrays/scope.js";
import { Arguments } from "./arguments.js";
import { definitionOf, schemaOf } from "./definition.js";
import { bestMachine, type Call, type Deliver, execute, unlessAborted } from "./execute.js";
import type { Machine } from "./machine.js";
import { toHost, toHostInto, toResident } from "./results.js";
import { SMALL_WORK } from "./routing.js";
import { Session } from "./session.js";

/** Closes the device of a context that was dropped, with all its arrays, and never freed. */
const forgotten = new FinalizationRegistry<Session>((session) => void session.free().catch(() => {}));

class ContextHandle {
  readonly #owner: Owner;
  readonly #session: Session;
  readonly #signal: AbortSignal | undefined;
  /** Whether freeing it ends its owner's scope, and not the context. */
  readonly #endsScope: boolean;

  constructor(owner: Owner, signal?: AbortSignal, endsScope: boolean = false) {
    this.#owner = owner;
    this.#session = owner.session;
    this.#signal = signal;
    this.#endsScope = endsScope;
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

  runInto(into: unknown, entry: unknown, ...args: unknown[]): Promise<unknown> {
    return this.#execute(entry, args, (schema, leaves, transfers) =>
      toHostInto(into, schema, leaves, transfers),
    );
  }

  runSync(entry: unknown, ...args: unknown[]): unknown {
    const session = this.#session;
    return session.performNow(() => {
      const call = this.#callOf(entry, args, new Arguments(session), toHost);
      return (machine) => {
        if (call.given.onDevice && machine !== session.machine)
          throw new ArgumentError(
            "runSync runs on the cpu backend here, and cannot read an array that is on the GPU.",
          );
        return execute(machine, call);
      };
    });
  }

  with(...args: [options?: { signal?: AbortSignal }]): ContextHandle {
    checkNoSurplus("with", 1, args);
    const [options = {}] = args;
    checkOptionsObject("with", options);
    const { signal = this.#signal, ...others } = options;
    const [other] = Object.keys(others);
    if (other !== undefined)
      throw new ArgumentError(`with: there is no option "${other}". The only option is signal.`);
    if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
      refuse(() => "with: signal", "an AbortSignal", describeValue(signal));
    const both =
      this.#signal && signal && signal !== this.#signal ? AbortSignal.any([this.#signal, signal]) : signal;
    return new ContextHandle(this.#owner, both, this.#endsScope);
  }

  scope(...args: []): ContextHandle {
    checkNoSurplus("scope", 0, args);
    const { session, root = this.#owner, scope: outer } = this.#owner;
    const scope = new Scope(outer);
    const keep = <T>(value: T): T => {
      const arrays = arraysIn(value);
      if (arrays.length === 0)
        refuse(() => "keep", "a device array, or a result that holds some", describeValue(value));
      for (const array of arrays) scope.keep(array);
      return value;
    };
    return Object.assign(new ContextHandle({ session, root, scope }, this.#signal, true), {
      keep,
      [DISPOSE]: () => scope.end(),
    });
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
      const definition = definitionOf(args[0]);
      if (!this.#session.maySpareGpu) return engine.explain(definition);
      const onHost = "A run with all its arguments on the host goes to the cpu backend";
      if (!this.#session.machine?.choice.device?.target.f64 && usesF64(definition.program))
        return `${onHost}, as the GPU lacks f64.\n\n${this.#session.onHost().engine.explain(definition)}`;
      return `${engine.explain(definition)}\n${onHost} if its sizes make for at most ${SMALL_WORK} operations.\n`;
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
    return this.#session.submit(() => (machine) => report(machine, this.#session));
  }

  pauseProfiling(): void {
    this.#session.later(({ activity }) => (activity.profiling = false));
  }

  unpauseProfiling(): void {
    this.#session.later(({ activity }) => (activity.profiling = this.#session.settings.profiling));
  }

  clearCaches(): Promise<void> {
    return this.#session.ask(() =>
      this.#session.machines.forEach(({ transfers }) => transfers.heap.emptyPool()),
    );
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
    if (this.#endsScope) return Promise.resolve(this.#owner.scope?.end());
    forgotten.unregister(this.#owner.root ?? this.#owner);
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

  #callOf(entry: unknown, args: readonly unknown[], given: Arguments, deliver: Deliver): Call {
    if (this.#owner.scope?.hasEnded) throw new ArgumentError("The scope has ended.");
    const definition = definitionOf(entry);
    given.accept(flattenArguments(definition.program.name, definition.parameters, args, given));
    return { definition, given, deliver, owner: this.#owner, signal: this.#signal };
  }

  #execute(entry: unknown, args: readonly unknown[], deliver: Deliver): Promise<unknown> {
    const result = this.#stage((given) => {
      const call = this.#callOf(entry, args, given, deliver);
      return (machine) => execute(deliver === toResident ? machine : bestMachine(machine, call), call);
    });
    return this.#signal ? unlessAborted(result, this.#signal) : result;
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
      forgotten.unregister(this.#owner.root ?? this.#owner);
      transfers.store.flush();
      return transfers.store.handle;
    });
  }
}

/** Of all the context's machines together. */
function* report(main: Machine, { settings, machines }: Session): Task<Report> {
  // A kernel's time is known only once it has run.
  if (settings.profiling) yield* main.transfers.settle();
  const total = (count: (machine: Machine) => number): number =>
    machines.reduce((sum, machine) => sum + count(machine), 0);
  return {
    compilations: total(({ activity }) => activity.compilations),
    launches: total(({ activity }) => activity.launches),
    bytesToDevice: total(({ transfers }) => transfers.bytesToDevice),
    bytesFromDevice: total(({ transfers }) => transfers.bytesFromDevice),
    liveBytes: total(({ transfers }) => transfers.heap.liveBytes),
    peakBytes: total(({ transfers }) => transfers.heap.peakBytes),
    reservedBytes: total(({ transfers }) => transfers.heap.reservedBytes),
    kernels: machines.flatMap(({ activity }) => activity.kernels.map((kernel) => ({ ...kernel }))),
  };
}

/** The entry's tuning parameters on the context's device, with their values. It builds no kernel. */
export function tuningParamsOf(context: Context, entry: unknown): Promise<readonly TuningParam[]> {
  return ContextHandle.sessionOf(context).ask(({ engine }) => engine.tuningParams(definitionOf(entry)));
}

/** `args` are those of `newContext`. */
export function openContext(platform: Platform, ...args: [Config?]): Context {
  checkNoSurplus("newContext", 1, args);
  const [config] = args;
  const owner = { session: new Session(platform, settingsOf(config)) };
  forgotten.register(owner, owner.session, owner);
  // The entry's own schemas hold values to the types that `Context` promises.
  return new ContextHandle(owner) satisfies Record<keyof Context, unknown> as unknown as Context;
}
