// The handle that users hold on an array in a device's memory.

import { ArgumentError } from "../../errors.js";
import { checkNoSurplus, describeSchema, describeValue, refuse, type Where } from "../../values/index.js";
import type { Session } from "../calls/session.js";
import { DISPOSE, INSPECT } from "../symbols.js";
import type { Task } from "../task.js";
import type { ArrayContents } from "./contents.js";
import type { Scope } from "./scope.js";

/** What arrays need of their context. They hold it, so that it is not collected before them. */
export interface Owner {
  readonly session: Session;
  /** Of a context that is a view of another: that one's owner, and the scope that frees its arrays. */
  readonly root?: Owner;
  readonly scope?: Scope;
}

// Registered, so that an array from the package's other copy, ESM or CommonJS, is known for what it is.
const OPEN: unique symbol = Symbol.for("kenaz.deviceArray");

const forgotten = new FinalizationRegistry<{ session: Session; contents: ArrayContents }>(
  ({ session, contents }) => session.later(() => contents.release()),
);

export class ArrayHandle {
  readonly shape: readonly number[];
  readonly #owner: Owner;
  readonly #contents: ArrayContents;
  #freed: boolean = false;

  constructor(owner: Owner, contents: ArrayContents) {
    this.shape = contents.shape;
    this.#owner = owner;
    this.#contents = contents;
    forgotten.register(this, { session: owner.session, contents }, this);
    owner.scope?.add(this);
  }

  values(...args: [into?: unknown]): Promise<unknown> {
    return this.#submit("values", (contents) => {
      checkNoSurplus("values", 1, args);
      return contents.values(args[0]);
    });
  }

  index(...indices: number[]): Promise<unknown> {
    return this.#submit("index", (contents) => contents.index(indices));
  }

  view<R>(...args: [read: (data: never) => R]): Promise<R> {
    const [read] = args;
    return this.#submit("view", (contents) => {
      checkNoSurplus("view", 1, args);
      if (typeof read !== "function") refuse(() => "view", "a function", describeValue(read));
      return contents.view(read);
    });
  }

  valuesRaw(): Promise<unknown> {
    return this.#submit("valuesRaw", (contents) => contents.raw());
  }

  /** The memory goes in its turn, so work that was asked for earlier still has it. */
  free(): void {
    if (this.#freed) return;
    this.#freed = true;
    forgotten.unregister(this);
    this.#owner.scope?.forget(this);
    this.#owner.session.later(() => this.#contents.release());
  }

  [DISPOSE](): void {
    this.free();
  }

  get [Symbol.toStringTag](): string {
    return "DeviceArray";
  }

  toString(): string {
    const { session } = this.#owner;
    const place = this.#freed || session.isFreed ? "freed" : `on ${session.machine?.choice.info.backend}`;
    return `DeviceArray(${describeSchema(this.#contents.schema)}, shape [${this.shape.join(", ")}], ${place})`;
  }

  [INSPECT](): string {
    return this.toString();
  }

  [OPEN](session: Session, where: Where): ArrayContents {
    if (this.#freed) throw new ArgumentError(`${where()}: the device array has been freed.`);
    if (session === this.#owner.session) return this.#contents;
    throw new ArgumentError(
      `${where()}: the device array belongs to another context. Pass its values() instead.`,
    );
  }

  #submit<T>(method: string, task: (contents: ArrayContents) => Task<T>): Promise<T> {
    const { session } = this.#owner;
    return session.submit(() => {
      const contents = this[OPEN](session, () => method);
      return () => task(contents);
    });
  }
}

/** The contents of `value` if it is a device array. Throws if it is one that `session` cannot use. */
export function openArray(value: object, session: Session, where: Where): ArrayContents | undefined {
  return OPEN in value ? (value as ArrayHandle)[OPEN](session, where) : undefined;
}

/** The device arrays in a value such as `call` gives. */
export function arraysIn(value: unknown): ArrayHandle[] {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return [];
  return OPEN in value ? [value as ArrayHandle] : Object.values(value).flatMap(arraysIn);
}
