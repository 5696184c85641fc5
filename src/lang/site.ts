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
  /** One of our functions is its callback, and may leave the index that it is offered, as in `ns.map(iota)`. */
  offered?: boolean;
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

/** Makes an `operation` of each method. One takes as many arguments as it names, unless `most` says otherwise. */
export function makeOperations(prototype: object, most: Readonly<Record<string, number>> = {}): void {
  for (const key of Reflect.ownKeys(prototype)) {
    const { value } = Object.getOwnPropertyDescriptor(prototype, key) as { value?: unknown };
    if (key === "constructor" || typeof value !== "function") continue;
    const method = value as AnyFunction;
    Object.defineProperty(prototype, key, {
      value:
        typeof key === "string" ? operationOf(key, most[key] ?? method.length, method) : operation(method),
    });
  }
}

/** Runs a callback, whose operations have lines of their own. */
export function callBack(callback: AnyFunction, args: readonly unknown[]): unknown {
  const outer = call;
  if (wrappers.has(callback)) call = outer && { ...outer, mark: mark(), offered: true };
  else if (!outer?.sealed) call = undefined;
  try {
    return callback(...(args as never[]));
  } finally {
    call = outer;
  }
}

/** Whether callbacks are our own code just now. */
export const isSealed = (): boolean => call?.sealed === true;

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

export function misuse(message: string, where: string = site()): never {
  throw new TraceError(withSite(message, where));
}

const COUNTS = [
  "no arguments",
  "one argument",
  "two arguments",
  "three arguments",
  "four arguments",
  "five arguments",
];

/** JavaScript would drop them unseen, though `Math.max` and `Array.flat` take more. */
export function refuseExtra(name: string, args: readonly unknown[], most: number): void {
  if (args.length <= most || call?.offered) return;
  // JavaScript's own `map` and `reduce` add an index and their array.
  const [index, list] = args.slice(-2);
  if (typeof index === "number" && Array.isArray(list) && index in list && args.length <= most + 2) return;
  misuse(`\`${name}\` takes ${COUNTS[most]}, but was given ${args.length}.`);
}

/** An `operation` that refuses more arguments than `most`. */
export function operationOf<F extends AnyFunction>(name: string, most: number, body: F): F {
  return operation(function (this: unknown, ...args: never[]): unknown {
    refuseExtra(name, args, most);
    return body.apply(this, args);
  } as F);
}
