// What the package exports in Node and in a browser alike.

export {
  ArgumentError,
  DeviceError,
  KenazError,
  OutOfMemoryError,
  ProgramError,
  TraceError,
} from "./errors.js";
export * from "./lang/index.js";
export * from "./library/index.js";
export type {
  Backend,
  Compiled,
  Config,
  Context,
  DeviceInfo,
  Options,
  Report,
  Scope,
} from "./runtime/api.js";
export { newConfig } from "./runtime/config/settings.js";
export { explain } from "./runtime/plans/explain.js";
