// Kernels as text. WebAssembly is binary, so this stands in for its source.

import { printBlock } from "../../ir/print.js";
import type { Kernel } from "../../compiler/kernel/kernel.js";

function printKernel({ name, scalars, buffers, body }: Kernel): string {
  const described = buffers.map(({ buffer, written }) => `${written ? "written" : "read"} []${buffer.type}`);
  const lines = printBlock({ ...body, params: scalars }).replaceAll("\n", "\n  ");
  return `kernel ${name}(${described.join(", ")}) {\n  ${lines}\n}\n`;
}

export function printKernels(kernels: readonly Kernel[]): string {
  return kernels.map(printKernel).join("\n");
}
