// What particular drivers need in order to give right answers.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { isolateBarriers } from "../../emit/c/opencl/isolate-barriers.js";

export interface Workarounds {
  readonly buildOptions: readonly string[];
  readonly rewrite: (kernel: Kernel) => Kernel;
}

const NONE: Workarounds = { buildOptions: [], rewrite: (kernel) => kernel };

/** By the platform's name. */
export const WORKAROUNDS: ReadonlyMap<string, Workarounds> = new Map([
  // On PoCL alone: more barriers would slow a GPU, and would hide races from Oclgrind.
  ["Portable Computing Language", { ...NONE, rewrite: isolateBarriers }],
  // LLVM's optimiser may narrow any integer to a width such as 3 or 33 bits. Oclgrind computes with those as if
  // they filled their bytes, or cannot load the kernel at all.
  ["Oclgrind", { ...NONE, buildOptions: ["-cl-opt-disable"] }],
]);

export const workaroundsFor = (platform: string): Workarounds => WORKAROUNDS.get(platform) ?? NONE;
