// What particular drivers need in order to give right answers.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { isolateBarriers } from "../../emit/c/opencl/isolate-barriers.js";

export interface Workarounds {
  readonly buildOptions: readonly string[];
  readonly rewrite: (kernel: Kernel) => Kernel;
}

const NONE: Workarounds = { buildOptions: [], rewrite: (kernel) => kernel };

const BY_PLATFORM: ReadonlyMap<string, Workarounds> = new Map([
  // On PoCL alone: more barriers would slow a GPU, and would hide races from Oclgrind.
  ["Portable Computing Language", { ...NONE, rewrite: isolateBarriers }],
  // LLVM's optimiser may narrow any integer to a width such as 3 or 33 bits. Oclgrind computes with those as if
  // they filled their bytes, or cannot load the kernel at all.
  ["Oclgrind", { ...NONE, buildOptions: ["-cl-opt-disable"] }],
]);

export const workaroundsFor = (platform: string): Workarounds => BY_PLATFORM.get(platform) ?? NONE;
