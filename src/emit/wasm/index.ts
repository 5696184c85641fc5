// Kernels as a WebAssembly module with 128-bit SIMD. `layout.ts` says how to call them.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { encodeFunction } from "./function.js";
import type { Features } from "./layout.js";
import { assemble } from "./module.js";

export { printKernels } from "./listing.js";

export function encodeModule(kernels: readonly Kernel[], features: Features): Uint8Array<ArrayBuffer> {
  const functions = kernels.map((kernel) => ({ name: kernel.name, code: encodeFunction(kernel, features) }));
  return assemble(functions, features.shared);
}
