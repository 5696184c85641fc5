// Prints kernels as one WGSL module. Each entry point has its scalars in a uniform buffer at binding 0 of
// group 0, after a word that is always zero, and its storage buffers from binding 1.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { toWords } from "../../compiler/kernel/words/index.js";
import { printKernel } from "./kernel.js";

/** The limits of a device that change the text. */
export interface WgslLimits {
  readonly maxStorageBuffersPerShaderStage: number;
}

const DEFAULT_LIMITS: WgslLimits = { maxStorageBuffersPerShaderStage: 8 };

/** One module with an entry point for each kernel, named after it. */
export function printWgsl(kernels: readonly Kernel[], limits: WgslLimits = DEFAULT_LIMITS): string {
  const bindings = limits.maxStorageBuffersPerShaderStage;
  return kernels.map((kernel, k) => printKernel(toWords(kernel, bindings), `k${k}`)).join("\n");
}
