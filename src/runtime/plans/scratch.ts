// Sizes the memory that a kernel's threads have for arrays of their own.

import { GroupTooLarge } from "../../devices/device.js";
import { OutOfMemoryError } from "../../errors.js";
import { BYTES, MAX_SIZE, type ScalarName, type ScalarValue } from "../../ir/scalars.js";
import type { Finished } from "../../compiler/plan.js";
import { evaluator } from "./assembler.js";

/** A launch runs as fewer groups rather than take more than this. */
const BUDGET_BYTES = 256 * 2 ** 20;

export class Scratch {
  readonly types: readonly ScalarName[];
  private readonly estimate: (scalars: readonly ScalarValue[]) => ScalarValue;
  /** What overflows have taught. It outlasts the call, so that the next one like it runs once. */
  private learnt: number = 0;
  /** The least that the running call can do with. */
  private needed: number = 1;
  /** The largest capacity given since the call last started. */
  private given: number = 0;

  constructor(
    { types, estimate }: NonNullable<Finished["scratch"]>,
    private readonly groupSize: number,
  ) {
    this.types = types;
    this.estimate = evaluator(estimate);
  }

  /** The capacity for each thread, and how many of `groups` there is memory for. */
  fit(
    scalars: readonly ScalarValue[],
    groups: number,
    maxAllocation: number,
    room: number,
  ): { capacity: number; groups: number } {
    const sizes = this.types.map((type) => BYTES[type]);
    const elementBytes = sizes.reduce((sum, size) => sum + size, 0);
    const mostElements = Math.floor(
      Math.min(MAX_SIZE, maxAllocation / Math.max(...sizes), room / elementBytes),
    );
    const mostCapacity = Math.floor(mostElements / this.groupSize);
    if (this.needed > mostCapacity) this.refuse(mostElements);

    const wanted = Math.max(Math.ceil(Number(this.estimate(scalars))) || 0, this.learnt, this.needed);
    const capacity = Math.min(wanted, mostCapacity);
    this.given = Math.max(this.given, capacity);
    const elements = Math.min(mostElements, BUDGET_BYTES / elementBytes);
    const affordable = Math.floor(elements / (capacity * this.groupSize));
    return { capacity, groups: Math.max(1, Math.min(groups, affordable)) };
  }

  /** Doubles at least, so a call starts again only a few times. */
  grow(capacity: number): void {
    this.needed = Math.max(capacity, this.needed + 1);
    this.learnt = Math.max(this.needed, 2 * this.given);
    this.given = 0;
  }

  /** What a failed call asked for is no guide to the next. */
  endCall(succeeded: boolean): void {
    this.needed = 1;
    this.given = 0;
    if (!succeeded) this.learnt = 0;
  }

  private refuse(mostElements: number): never {
    const threads = Math.floor(mostElements / this.needed);
    if (threads >= 1) throw new GroupTooLarge(2 ** Math.floor(Math.log2(threads)));
    throw new OutOfMemoryError(
      `Out of memory: the arrays inside one element need ${this.needed} values, but memoryLimit and the ` +
        `device's largest buffer leave room for ${mostElements}.`,
    );
  }
}
