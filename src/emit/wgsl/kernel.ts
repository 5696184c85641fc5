// The declarations of one kernel, around its body.

import type { Buffer } from "../../ir/nodes.js";
import { buffersOf, walk } from "../../ir/walk.js";
import type { Kernel } from "../../compiler/kernel/kernel.js";
import { BodyPrinter, type Storage } from "./body.js";

const BUILTINS = [
  "@builtin(workgroup_id) groupId: vec3u",
  "@builtin(num_workgroups) groupCount: vec3u",
  "@builtin(local_invocation_id) localId: vec3u",
];

/** `prefix` keeps its module-level names apart from those of other kernels. */
export function printKernel(kernel: Kernel, prefix: string): string {
  const args = `${prefix}Args`;
  const storage = storageOf(kernel, prefix);
  const body = new BodyPrinter(storage, `${args}.zero`);
  const declare = (
    space: Buffer["space"],
    line: (held: Storage, buffer: Buffer, k: number) => string,
  ): string[] =>
    [...storage]
      .filter(([buffer]) => buffer.space === space)
      .map(([buffer, held], k) => line(held, buffer, k));

  kernel.scalars.forEach((scalar, k) => body.define(scalar, `${args}.s${k}`));
  body.statements(kernel.body.stmts);
  const fields = ["zero: u32", ...kernel.scalars.map(({ type }, k) => `s${k}: ${type}`)];
  return [
    `struct ${prefix}Scalars { ${fields.join(", ")} }`,
    `@group(0) @binding(0) var<uniform> ${args}: ${prefix}Scalars;`,
    ...declare("global", ({ name, element }, _, k) => {
      const access = kernel.buffers[k].written ? "read_write" : "read";
      return `@group(0) @binding(${k + 1}) var<storage, ${access}> ${name}: array<${element}>;`;
    }),
    ...declare("local", ({ name, element }, { size }) => {
      return `var<workgroup> ${name}: array<${element}, ${Math.max(size, 1)}>;`;
    }),
    ...[...body.relays].map((relay) => `var<workgroup> ${relay}: i32;`),
    "",
    `@compute @workgroup_size(${kernel.groupSize})`,
    `fn ${kernel.name}(`,
    ...BUILTINS.map((builtin) => `  ${builtin},`),
    ") {",
    ...declare("register", ({ name, element }) => `  var ${name}: ${element};`),
    ...body.lines,
    "}\n",
  ].join("\n");
}

/** Every buffer, the global ones first and in their order. */
function storageOf(kernel: Kernel, prefix: string): Map<Buffer, Storage> {
  const atomics = new Set<Buffer>();
  walk(kernel.body.stmts, (stmt) => {
    if (stmt.kind === "atomic") atomics.add(stmt.buffers[0]);
  });
  // A read-only binding cannot hold atomics, and nothing changes it while the kernel runs.
  for (const { buffer, written } of kernel.buffers) if (!written) atomics.delete(buffer);

  const stems = { global: `${prefix}Buffer`, local: `${prefix}Local`, register: "r" };
  const all = new Set([...kernel.buffers.map(({ buffer }) => buffer), ...buffersOf(kernel.body.stmts)]);
  return new Map(
    [...all].map((buffer, k) => {
      const atomic = atomics.has(buffer);
      const element = atomic ? `atomic<${buffer.type}>` : buffer.type;
      return [buffer, { name: `${stems[buffer.space]}${k}`, element, atomic }];
    }),
  );
}
