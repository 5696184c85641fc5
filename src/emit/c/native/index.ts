// Prints kernels of the CPU schedule as C99 with the vector extensions of GCC and Clang.

import type { Kernel } from "../../../compiler/kernel/kernel.js";
import { cSource } from "../../../embedded/c-source.js";
import type { Simple } from "../dialect.js";
import { printKernel } from "../kernel.js";
import { laneOperation, operation } from "./expressions.js";
import { atomic, load, store, storePacked } from "./memory.js";
import { elementName, literal, typeName } from "./types.js";

const BUILTINS = { groupId: "group", groupCount: "groups", localId: "0" };

/** What kernels of this many lanes need before them. `seen` is as for `cSource`. */
export const kernelPrelude = (lanes: number, seen?: Set<string>): string =>
  `#define LANES ${lanes}\n${cSource(["kernel.h", "vector-memory.h"], seen)}`;

/** Compilers take `restrict` seriously only of parameters, so the body is a function of its own. */
function define(
  { name, buffers, scalars }: Kernel,
  names: readonly string[],
  body: readonly string[],
  linkage: string,
): string {
  const types = [
    ...buffers.map(
      ({ buffer, written }) => `${written ? "" : "const "}${elementName(buffer.type)} *restrict`,
    ),
    ...scalars.map((scalar) => `const ${typeName(scalar)}`),
  ];
  const parameters = [
    ...types.map((type, k) => `${type} ${names[k]}`),
    "const i32 group",
    "const i32 groups",
  ];
  const fields = [...buffers.map(() => "buffer"), ...scalars.map(({ type }) => type)];
  const args = [...fields.map((field, k) => `args[${k}].${field}`), "group", "groups"];
  return [
    `static __attribute__((noinline)) void ${name}_body(${parameters.map((parameter) => `\n    ${parameter}`).join(",")}) {`,
    "  (void)group, (void)groups;",
    ...body,
    "}\n",
    `${linkage}void ${name}(const kernel_argument *args, int32_t group, int32_t groups) {`,
    ...(fields.length > 0 ? [] : ["  (void)args;"]),
    `  ${name}_body(${args.join(", ")});`,
    "}\n",
  ].join("\n");
}

/** A `kernel_function` of the kernel's name, which other files see only if it is `visible`. */
export function printCKernel(kernel: Kernel, visible: boolean): string {
  const contested = new Set(kernel.buffers.flatMap(({ buffer, contested }) => (contested ? buffer : [])));
  const expression = (stmt: Simple, operands: readonly string[], buffer: string): string => {
    switch (stmt.kind) {
      case "prim":
        return operation(stmt, operands);
      case "lanes":
        return laneOperation(stmt, operands);
      case "builtin":
        return BUILTINS[stmt.name];
      case "load":
        return load(stmt, operands, buffer);
      case "store":
        return store(stmt, operands, buffer, contested.has(stmt.buffers[0]));
      case "storePacked":
        return storePacked(stmt, operands, buffer);
      case "atomic":
        return atomic(stmt, operands, buffer);
    }
  };
  return printKernel(kernel, {
    typeName,
    elementName,
    literal,
    expression,
    define: (...parts) => define(...parts, visible ? "" : "static "),
  });
}

/** One file that compiles by itself. The text depends on nothing but the kernels' shape. */
export const printC = (kernels: readonly Kernel[], lanes: number): string =>
  [kernelPrelude(lanes), ...kernels.map((kernel) => printCKernel(kernel, true))].join("\n");
