// Work that stays synchronous until a device answers with a promise. A task is a generator that yields each
// promise it must wait for, so a small call on an idle device never touches the event loop.

import type { Awaitable } from "../devices/device.js";

export type Task<T = void> = Generator<Promise<unknown>, T, unknown>;

/** Works across realms, where `instanceof` does not. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof (value as Promise<unknown> | undefined)?.then === "function";
}

/** `yield* wait(x)` is a task's `await x`. */
export function* wait<T>(value: Awaitable<T>): Task<T> {
  return (isPromise(value) ? yield value : value) as T;
}

/** Runs a task as far as it goes at once, and the rest in the background. */
export function drive<T>(task: Task<T>): Awaitable<T> {
  const step = task.next();
  return step.done ? step.value : resume(task, step);
}

async function resume<T>(task: Task<T>, step: IteratorResult<Promise<unknown>, T>): Promise<T> {
  while (!step.done) {
    step = await step.value.then(
      (value) => task.next(value),
      (error) => task.throw(error),
    );
  }
  return step.value;
}
