/** The base of every error that kenaz raises on purpose. */
export class KenazError extends Error {
  /** The name of the error's class. */
  override name: string = "KenazError";
}

/** The program is ill-formed. Thrown by `entry`. */
export class TraceError extends KenazError {
  override name: string = "TraceError";
}

/** A wrong argument, option or data file; a freed array; an array of another context. */
export class ArgumentError extends KenazError {
  override name: string = "ArgumentError";
}

/** A failed bounds, size, division or `assert` check. */
export class ProgramError extends KenazError {
  override name: string = "ProgramError";
}

/** The device, or `memoryLimit`, has no room. Existing arrays and the context stay usable. */
export class OutOfMemoryError extends KenazError {
  override name: string = "OutOfMemoryError";
}

/** No such device, a lost one, or one that lacks what the program needs. */
export class DeviceError extends KenazError {
  override name: string = "DeviceError";
}

/** A broken invariant of the compiler: never the user's fault. */
export function bug(message: string): never {
  throw new KenazError(`Internal error in kenaz, please report it: ${message}`);
}

/** The text of whatever was thrown. WebGPU's errors have a message, but are no `Error`s. */
export const messageOf = (error: unknown): string => (error as Error | undefined)?.message ?? String(error);
