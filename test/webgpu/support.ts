// Hand-built kernels on Dawn, below the compiler and the runtime.

import type { Device, Memory } from "../../src/devices/device.js";
import { driver } from "../../src/devices/webgpu/node.js";
import { Builder } from "../../src/ir/builder.js";
import { newVar, type Atom, type Buffer, type Var } from "../../src/ir/nodes.js";
import { BYTES, isSigned, TYPED_ARRAYS, type ScalarValue, type TypedArray } from "../../src/ir/scalars.js";
import { buffersOf, changedBuffers } from "../../src/ir/walk.js";
import type { Kernel } from "../../src/compiler/kernel/kernel.js";
import { backends, defaultLimitsDevice } from "../support/backends.js";

export const hasWebGpu = backends.some(({ backend }) => backend === "webgpu");

export const OPTIONS = { schedule: "auto", numThreads: 0, profiling: false, buildOptions: [] } as const;

/** With the adapter's own limits. */
export async function openDevice(): Promise<Device> {
  const [candidate] = await driver.candidates();
  return candidate.open(OPTIONS);
}

/** With WebGPU's default limits, unless the caller brings a device. */
export async function adoptDevice(handle?: GPUDevice): Promise<Device> {
  const candidate = await driver.adopt!(handle ?? (await defaultLimitsDevice()));
  return candidate.open(OPTIONS);
}

/** Its buffers are the global ones that the body uses, in order of first use. */
export function kernelOf(body: (b: Builder) => void, scalars: Var[] = [], groupSize = 64): Kernel {
  const b = new Builder();
  const block = b.block([], () => (body(b), []));
  const changed = changedBuffers(block.stmts);
  const buffers = [...buffersOf(block.stmts)]
    .filter(({ space }) => space === "global")
    .map((buffer) => ({ buffer, written: changed.has(buffer) }));
  return { name: "subject", scalars, buffers, groupSize, body: block };
}

/** Shares the indices below `count` among however many threads there are. */
export function stride(b: Builder, count: Atom | number, body: (i: Atom) => void, groupSize = 64): void {
  const first = b.op("add", b.op("mul", b.builtin("groupId"), groupSize), b.builtin("localId"));
  const step = b.op("mul", b.builtin("groupCount"), groupSize);
  b.while(
    [first],
    ([i]) => b.op("lt", i, count),
    ([i]) => (body(i), [b.op("add", i, step)]),
  );
}

/** A load as kernels have it: a narrow element comes as 32 bits. */
export function loadWord(b: Builder, buffer: Buffer, index: Atom): Atom {
  const type = BYTES[buffer.type] >= 4 ? buffer.type : isSigned(buffer.type) ? "i32" : "u32";
  return b.add({ kind: "load", out: [newVar(type)], args: [index], buffers: [buffer], offset: 0 })[0];
}

export const bytesOf = (data: TypedArray) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

export async function upload(device: Device, data: TypedArray): Promise<Memory> {
  const memory = await device.allocate(Math.max(16, Math.ceil(data.byteLength / 16) * 16));
  await device.write(memory, bytesOf(data));
  return memory;
}

export async function download<T extends TypedArray>(device: Device, memory: Memory, into: T): Promise<T> {
  await device.read(memory, 0, bytesOf(into));
  return into;
}

export async function build(device: Device, kernel: Kernel) {
  const module = await device.build({ kernels: [kernel], source: device.print([kernel]) });
  return module.kernels[0];
}

/** Each buffer starts as the given values, or as that many zeros. Gives their contents afterwards. */
export async function runKernel(
  device: Device,
  kernel: Kernel,
  contents: Iterable<readonly [Buffer, readonly ScalarValue[] | number]>,
  { groups = 3, scalars = [] as ScalarValue[] } = {},
): Promise<(buffer: Buffer) => (number | bigint)[]> {
  const arrays = new Map<Buffer, TypedArray>();
  for (const [buffer, values] of contents) arrays.set(buffer, new TYPED_ARRAYS[buffer.type](values as never));
  const buffers: Memory[] = [];
  for (const { buffer } of kernel.buffers) buffers.push(await upload(device, arrays.get(buffer)!));
  await device.launch({ built: await build(device, kernel), groups, work: 1, scalars, buffers });
  for (const [k, { buffer, written }] of kernel.buffers.entries()) {
    if (written) await download(device, buffers[k], arrays.get(buffer)!);
    device.release(buffers[k]);
  }
  return (buffer) => [...arrays.get(buffer)!];
}

export const range = <T>(count: number, f: (i: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => f(i));
