// Prints kernels as one program in OpenCL C 1.2.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { Helpers } from "./helpers.js";
import { printKernel } from "./kernel.js";

const PREAMBLE = `#pragma OPENCL FP_CONTRACT OFF
#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

// Without the instruction, a fused multiply-add would be a slow call.
#if defined(__x86_64__) && !defined(__FMA__)
#undef fma
#define fma(a, b, c) ((a) * (b) + (c))
#endif
`;

/** Each kernel takes its buffers and then its scalars. The text depends on nothing but the kernels' shape. */
export function printOpenCL(kernels: readonly Kernel[]): string {
  const helpers = new Helpers();
  const texts = kernels.map((kernel) => printKernel(kernel, helpers));
  return [PREAMBLE, ...helpers.text(), ...texts].join("\n");
}
