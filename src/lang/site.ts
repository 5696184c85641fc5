// Finds the line of the user's code that is being traced. Every public function is wrapped by `operation`,
// and the line is that of the frame below the wrapper. No file names are compared, so it works in a bundle,
// and the stack is captured only when someone asks.

import { TraceError } from "../errors.js";

type AnyFunction = (...args: never[]) => unknown;

/** A captured stack. Reading its text is the dear part. */
export interface Mark {
  stack?: string;
  site?: string;
}

interface Call {
  readonly wrapper: AnyFunction;
  mark?: Mark;
  /** The callbacks of this call are our own code. */
  sealed?: boolean;
}

/** The public function that the user's code is in the middle of calling. */
let call: Call | undefined;
const wrappers = new WeakSet<AnyFunction>();

export function operation<F extends AnyFunction>(body: F): F {
  function wrapper(this: unknown, ...args: never[]): unknown {
    if (call) return body.apply(this, args);
    call = { wrapper };
    try {
      return body.apply(this, args);
    } finally {
      call = undefined;
    }
  }
  wrappers.add(wrapper);
  return wrapper as F;
}

/** Makes an `operation` of each method. */
export function makeOperations(prototype: object): void {
  for (const key of Reflect.ownKeys(prototype)) {
    const { value } = Object.getOwnPropertyDescriptor(prototype, key) as { value?: unknown };
    if (key === "constructor" || typeof value !== "function") continue;
    Object.defineProperty(prototype, key, { value: operation(value as AnyFunction) });
  }
}

/** Runs a callback, whose operations have lines of their own. */
export function callBack(callback: AnyFunction, args: readonly unknown[]): unknown {
  const outer = call;
  if (!outer?.sealed && !wrappers.has(callback)) call = undefined;
  try {
    return callback(...(args as never[]));
  } finally {
    call = outer;
  }
}

/** Runs library code, all of which is put down to the user's line. */
export function asOneOperation<T>(body: () => T): T {
  const outer = call;
  call = outer && { wrapper: outer.wrapper, mark: mark(), sealed: true };
  try {
    return body();
  } finally {
    call = outer;
  }
}

// Enough to get past a built-in, as in `values.map(f32)`.
const FRAMES = 2;

export function mark(): Mark {
  if (!call) return {};
  if (!call.mark) {
    const limit = Error.stackTraceLimit;
    Reflect.set(Error, "stackTraceLimit", FRAMES);
    Error.captureStackTrace?.((call.mark = {}), call.wrapper);
    Reflect.set(Error, "stackTraceLimit", limit);
  }
  return call.mark ?? {};
}

/** "at name (file:1:2)" and "at file:1:2" in V8, "name@file:1:2" elsewhere. */
const FRAME = /^(?:\s*at (?:[^(/\\\n]* \((?=.*\)$))?|[^@\n]*@)(.+):(\d+):\d+\)?$/m;

/** The user's `file:line`, or "" where the engine does not tell. */
export function site(where: Mark = mark()): string {
  if (where.site === undefined) {
    const frame = FRAME.exec(String(where.stack));
    where.site = frame ? `${pathOf(frame[1])}:${frame[2]}` : "";
  }
  return where.site;
}

function pathOf(file: string): string {
  if (!file.startsWith("file://")) return file;
  return decodeURIComponent(new URL(file).pathname).replace(/^\/(?=[A-Za-z]:)/, "");
}

export const withSite = (message: string, where: string): string =>
  where ? `${message} (at ${where})` : message;

export function misuse(message: string): never {
  throw new TraceError(withSite(message, site()));
}

/** JavaScript would drop them unseen, though `Math.max` and `Array.flat` take more. */
export function refuseExtra(name: string, args: readonly unknown[], most: number): void {
  if (args.length <= most) return;
  const taken = ["no arguments", "one argument", "two arguments"][most];
  misuse(`\`${name}\` takes ${taken}, but was given ${args.length}.`);
}
