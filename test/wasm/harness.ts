// Runs kernels that are built straight from IR.

import type { Device, Memory } from "../../src/devices/device.js";
import { createDriver } from "../../src/devices/wasm/driver.js";
import type { Host } from "../../src/devices/wasm/host.js";
import { findHost } from "../../src/devices/wasm/node.js";
import { Builder, withoutResults } from "../../src/ir/builder.js";
import { newBuffer, newVar, type Atom, type Buffer, type Var } from "../../src/ir/nodes.js";
import { TYPED_ARRAYS, type ScalarName, type ScalarValue, type TypedArray } from "../../src/ir/scalars.js";
import type { Kernel } from "../../src/compiler/kernel/kernel.js";

export async function openDevice(numThreads = 2, host: Partial<Host> = {}): Promise<Device> {
  const [candidate] = await createDriver(() => ({ ...findHost(), ...host })).candidates();
  return candidate.open({ schedule: "auto", numThreads, profiling: false, buildOptions: [] });
}

export function kernelOf(
  bufferTypes: ScalarName[],
  write: (b: Builder, buffers: Buffer[], scalars: Var[]) => void,
  scalarTypes: ScalarName[] = [],
): Kernel {
  const b = new Builder();
  const buffers = bufferTypes.map((type) => newBuffer(type));
  const scalars = scalarTypes.map((type) => newVar(type));
  const body = b.block(
    [],
    withoutResults(() => write(b, buffers, scalars)),
  );
  return {
    name: "main",
    scalars,
    buffers: buffers.map((buffer) => ({ buffer, written: true })),
    groupSize: 1,
    body,
  };
}

export async function build(device: Device, kernel: Kernel) {
  const module = await device.build({ kernels: [kernel], source: device.print([kernel]) });
  return module.kernels[0];
}

export const bytesOf = (array: TypedArray) =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

export async function upload(device: Device, array: TypedArray): Promise<Memory> {
  const memory = await device.allocate(16 * Math.ceil(array.byteLength / 16));
  await device.write(memory, bytesOf(array));
  return memory;
}

/** Gives the contents of every buffer afterwards. */
export async function run(
  device: Device,
  kernel: Kernel,
  contents: ScalarValue[][],
  { groups = 1, work = 1, scalars = [] as ScalarValue[] } = {},
): Promise<ScalarValue[][]> {
  const arrays: TypedArray[] = kernel.buffers.map(
    ({ buffer }, k) => new TYPED_ARRAYS[buffer.type](contents[k] as never),
  );
  const buffers = await Promise.all(arrays.map((array) => upload(device, array)));
  await device.launch({ built: await build(device, kernel), groups, work, scalars, buffers });
  for (const [k, memory] of buffers.entries()) {
    await device.read(memory, 0, bytesOf(arrays[k]));
    device.release(memory);
  }
  return arrays.map((array) => [...array]);
}

export const filled = (length: number, value: ScalarValue = 0): ScalarValue[] => Array(length).fill(value);
export const iota = (length: number) => Array.from({ length }, (_, k) => k);

/** Loads u32s as bools. */
export const loadFlags = (b: Builder, buffer: Buffer, index: Atom | number, lanes: number) =>
  b.op("ne", b.load(buffer, index, lanes), 0);
