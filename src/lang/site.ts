// Finds the line of the user's code that is being traced. Every public function is wrapped by `operation`,
// and the line is that of the frame below the wrapper. No file names are compared, so it works in a bundle,
// and the stack is captured only when someone asks.

import { TraceError } from "../errors.js";
import { lineOf, siteOf } from "../ir/site.js";

type AnyFunction = (...args: never[]) => unknown;

/** A captured stack. Reading its text is the dear part. */
export interface Mark {
  stack?: string;
  site?: string;
  /** The operation in whose callback it was captured. */
  around?: Mark;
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
/** The operation whose callback is running. */
let around: Mark | undefined;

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
  const [outer, further] = [call, around];
  // Whoever called `entry` is no part of the program.
  around = further ? mark() : {};
  if (wrappers.has(callback)) call = outer && { ...outer, mark: mark(), offered: true };
  else if (!outer?.sealed) call = undefined;
  try {
    return callback(...(args as never[]));
  } finally {
    [call, around] = [outer, further];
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

/** Enough to get past a built-in, as in `values.map(f32)`, and a few of the user's helpers. */
const FRAMES = 8;

function capture(below: AnyFunction): Mark {
  const [limit, captured] = [Error.stackTraceLimit, { around }];
  Reflect.set(Error, "stackTraceLimit", FRAMES);
  Error.captureStackTrace?.(captured, below);
  Reflect.set(Error, "stackTraceLimit", limit);
  return captured;
}

export const mark = (): Mark => (call ? (call.mark ??= capture(call.wrapper)) : {});

/** "at name (file:1:2)" and "at file:1:2" in V8, "name@file:1:2" elsewhere. */
const FRAME = /^(?:\s*at (?:[^(/\\\n]* \((?=.*\)$))?|[^@\n]*@)(.+):(\d+):\d+\)?$/;

function linesIn({ stack }: Mark): string[] {
  return String(stack)
    .split("\n")
    .flatMap((text) => {
      const frame = FRAME.exec(text);
      return frame ? `${pathOf(frame[1])}:${frame[2]}` : [];
    });
}

/** The line from which `callBack` calls. The user's own frames end there. */
let boundary: string | undefined;

function findBoundary(): string {
  const probe = (): Mark => capture(probe);
  return linesIn(callBack(probe, []) as Mark)[0] ?? "";
}

/** The user's line, then that of the outermost call of a helper, as ir/site.ts has them. "" if the engine does not tell. */
export function site(where: Mark = mark()): string {
  if (where.site !== undefined) return where.site;
  const [line = "", ...outer] = linesIn(where);
  const end = outer.indexOf((boundary ??= findBoundary()));
  const [, outerCaller] = where.around ? site(where.around).split("\n") : [];
  return (where.site = siteOf(line, outerCaller ?? (end < 0 ? outer : outer.slice(0, end)).at(-1)));
}

function pathOf(file: string): string {
  if (!file.startsWith("file://")) return file;
  return decodeURIComponent(new URL(file).pathname).replace(/^\/(?=[A-Za-z]:)/, "");
}

export const withSite = (message: string, where: string): string =>
  where ? `${message} (at ${lineOf(where)})` : message;

export function misuse(message: string, where: string = site()): never {
  throw new TraceError(withSite(message, where));
}

const CALLED_BY_FROM = /^(.*\n\s*at \w+\.from \(<|from@)/;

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
  if (
    typeof index === "number" &&
    (Array.isArray(list) || ArrayBuffer.isView(list)) &&
    index in list &&
    args.length <= most + 2
  )
    return;
  // And `Array.from` adds an index.
  if (args.length === 2 && typeof list === "number" && CALLED_BY_FROM.test(String(mark().stack))) return;
  misuse(`\`${name}\` takes ${COUNTS[most]}, but was given ${args.length}.`);
}

/** An `operation` that refuses more arguments than `most`. */
export function operationOf<F extends AnyFunction>(name: string, most: number, body: F): F {
  return operation(function (this: unknown, ...args: never[]): unknown {
    refuseExtra(name, args, most);
    return body.apply(this, args);
  } as F);
}
