// The handle that users hold on an array in a device's memory.

import { ArgumentError } from "../errors.js";
import { describeSchema, describeValue, refuse, type Where } from "../ir/host/index.js";
import type { Session } from "./session.js";
import type { Stored } from "./stored.js";
import { DISPOSE, INSPECT } from "./symbols.js";
import type { Task } from "./task.js";

/** What arrays need of their context. They hold it, so that it is not collected before them. */
export interface Owner {
  readonly session: Session;
}

// Registered, so that an array from the package's other copy, ESM or CommonJS, is known for what it is.
const OPEN: unique symbol = Symbol.for("kenaz.deviceArray");

const forgotten = new FinalizationRegistry<{ session: Session; stored: Stored }>(({ session, stored }) =>
  session.later(() => stored.release()),
);

export class ArrayHandle {
  readonly shape: readonly number[];
  readonly #owner: Owner;
  readonly #stored: Stored;
  #freed: boolean = false;

  constructor(owner: Owner, stored: Stored) {
    this.shape = stored.shape;
    this.#owner = owner;
    this.#stored = stored;
    forgotten.register(this, { session: owner.session, stored }, this);
  }

  values(into?: unknown): Promise<unknown> {
    return this.#submit("values", (stored) => stored.values(into));
  }

  index(...indices: number[]): Promise<unknown> {
    return this.#submit("index", (stored) => stored.index(indices));
  }

  view<R>(read: (data: never) => R): Promise<R> {
    return this.#submit("view", (stored) => {
      if (typeof read !== "function") refuse(() => "view", "a function", describeValue(read));
      return stored.view(read);
    });
  }

  valuesRaw(): Promise<unknown> {
    return this.#submit("valuesRaw", (stored) => stored.raw());
  }

  /** The memory goes in its turn, so work that was asked for earlier still has it. */
  free(): void {
    if (this.#freed) return;
    this.#freed = true;
    forgotten.unregister(this);
    this.#owner.session.later(() => this.#stored.release());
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
    return `DeviceArray(${describeSchema(this.#stored.schema)}, shape [${this.shape.join(", ")}], ${place})`;
  }

  [INSPECT](): string {
    return this.toString();
  }

  [OPEN](session: Session, where: Where): Stored {
    if (this.#freed) throw new ArgumentError(`${where()}: the device array has been freed.`);
    if (session === this.#owner.session) return this.#stored;
    throw new ArgumentError(
      `${where()}: the device array belongs to another context. Pass its values() instead.`,
    );
  }

  #submit<T>(method: string, task: (stored: Stored) => Task<T>): Promise<T> {
    const { session } = this.#owner;
    return session.submit(() => {
      const stored = this[OPEN](session, () => method);
      return () => task(stored);
    });
  }
}

/** The contents of `value` if it is a device array. Throws if it is one that `session` cannot use. */
export function openArray(value: object, session: Session, where: Where): Stored | undefined {
  return OPEN in value ? (value as ArrayHandle)[OPEN](session, where) : undefined;
}
