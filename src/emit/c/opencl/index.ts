// Prints kernels as one program in OpenCL C 1.2.

import type { Kernel } from "../../../compiler/kernel/kernel.js";
import type { Dialect, Simple } from "../dialect.js";
import { printKernel } from "../kernel.js";
import { laneOperation, operation } from "./expressions.js";
import { Helpers } from "./helpers.js";
import { atomic, load, store, storePacked } from "./memory.js";
import { elementName, literal, typeName } from "./types.js";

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

const BUILTINS = { groupId: "get_group_id(0)", groupCount: "get_num_groups(0)", localId: "get_local_id(0)" };

function define(
  { name, buffers, scalars, groupSize }: Kernel,
  names: readonly string[],
  body: readonly string[],
): string {
  const types = [
    ...buffers.map(
      ({ buffer, written }) => `__global ${written ? "" : "const "}${elementName(buffer.type)} *restrict`,
    ),
    ...scalars.map((scalar) => `const ${typeName(scalar)}`),
  ];
  const parameters = types.map((type, k) => `\n    ${type} ${names[k]}`).join(",") || "void";
  const attributes = `__kernel __attribute__((reqd_work_group_size(${groupSize}, 1, 1)))`;
  return [attributes, `void ${name}(${parameters}) {`, ...body, "}\n"].join("\n");
}

function openCL(helpers: Helpers): Dialect {
  const expression = (stmt: Simple, operands: readonly string[], name: string): string => {
    const access = { name, operands, helpers };
    switch (stmt.kind) {
      case "prim":
        return operation(stmt, operands, helpers);
      case "lanes":
        return laneOperation(stmt, operands, helpers);
      case "builtin":
        return BUILTINS[stmt.name];
      case "load":
        return load(stmt, access);
      case "store":
        return store(stmt, access);
      case "storePacked":
        return storePacked(stmt, access);
      case "atomic":
        return atomic(stmt, access);
    }
  };
  const groups = { localMemory: "__local", barrier: "barrier(CLK_LOCAL_MEM_FENCE);" };
  return { typeName, elementName, literal, define, expression, groups };
}

/** Each kernel takes its buffers and then its scalars. The text depends on nothing but the kernels' shape. */
export function printOpenCL(kernels: readonly Kernel[]): string {
  const helpers = new Helpers();
  const dialect = openCL(helpers);
  const texts = kernels.map((kernel) => printKernel(kernel, dialect));
  return [PREAMBLE, ...helpers.text(), ...texts].join("\n");
}
