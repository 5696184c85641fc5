// Runs hand-built kernels on a device, with no tracer, passes or runtime in between.

import type { Awaitable, Device, DeviceOptions, Driver } from "../../src/devices/device.js";
import { Builder } from "../../src/ir/builder.js";
import { newBuffer, type Atom, type Buffer, type Var } from "../../src/ir/nodes.js";
import { TYPED_ARRAYS, type ScalarName, type ScalarValue, type TypedArray } from "../../src/ir/scalars.js";
import { verify } from "../../src/ir/verify.js";
import { buffersOf, changedBuffers } from "../../src/ir/walk.js";
import type { Kernel } from "../../src/compiler/kernel/kernel.js";
import { legalise } from "../../src/compiler/kernel/legalise/index.js";
import type { Target } from "../../src/compiler/target.js";

export async function open(driver: Driver, options: Partial<DeviceOptions> = {}): Promise<Device> {
  const [candidate] = await driver.candidates();
  return candidate.open({ schedule: "auto", numThreads: 0, profiling: false, buildOptions: [], ...options });
}

export const bytesOf = (data: TypedArray) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

export function typed(type: ScalarName, values: readonly ScalarValue[]): TypedArray {
  const data = new TYPED_ARRAYS[type](values.length);
  values.forEach((value, k) => ((data as { [k: number]: ScalarValue })[k] = value));
  return data;
}

export function kernelOf(
  target: Target,
  write: (b: Builder) => void,
  { name = "test", groupSize = 1, scalars = [] as Var[] } = {},
): Kernel {
  const b = new Builder();
  const body = legalise(
    b.block([], () => (write(b), [])),
    target,
  );
  verify(body, scalars, "kernel", "legalise");
  const changed = changedBuffers(body.stmts);
  const global = [...buffersOf(body.stmts)].filter(({ space }) => space === "global");
  const buffers = global.map((buffer) => ({ buffer, written: changed.has(buffer) }));
  return { name, scalars, buffers, groupSize, body };
}

/** Launches once, and copies what the kernel wrote back into `data`. */
export async function run(
  device: Device,
  kernel: Kernel,
  data: ReadonlyMap<Buffer, TypedArray>,
  { groups = 1, scalars = [] as ScalarValue[] } = {},
): Promise<void> {
  const module = await device.build({ kernels: [kernel], source: device.print([kernel]) });
  const arrays = kernel.buffers.map(({ buffer }) => bytesOf(data.get(buffer)!));
  const buffers = [];
  for (const bytes of arrays) {
    buffers.push(await device.allocate(16 * Math.ceil(bytes.length / 16)));
    await device.write(buffers.at(-1)!, bytes);
  }
  await device.launch({ built: module.kernels[0], groups, work: 0, scalars, buffers });
  for (const [k, memory] of buffers.entries()) {
    if (kernel.buffers[k].written) await device.read(memory, 0, arrays[k]);
    device.release(memory);
  }
  module.release();
}

export interface Column {
  readonly type: ScalarName;
  readonly values: readonly ScalarValue[];
}

/** Applies `compute` to the columns, `lanes` rows at a time. Gives one list for each of its results. */
export async function mapColumns(
  device: Device,
  lanes: number,
  columns: readonly Column[],
  compute: (b: Builder, inputs: Atom[]) => readonly Atom[],
): Promise<ScalarValue[][]> {
  const { length } = columns[0].values;
  const rounds = Math.ceil(length / lanes);
  const padding = (values: readonly ScalarValue[]) => Array(rounds * lanes - length).fill(values.at(-1));
  const inputs = columns.map(({ type }) => newBuffer(type));
  const data = new Map(
    columns.map(({ type, values }, k) => [inputs[k], typed(type, [...values, ...padding(values)])]),
  );
  // Results of one type share a buffer, since a device binds only so many.
  const outputs = new Map<ScalarName, Buffer>();
  const places: { buffer: Buffer; start: number }[] = [];
  const kernel = kernelOf(device.target, (b) => {
    b.each(rounds, (round) => {
      const at = b.op("mul", round, lanes);
      for (const result of compute(
        b,
        inputs.map((buffer) => b.load(buffer, at, lanes)),
      )) {
        const buffer = outputs.get(result.type) ?? newBuffer(result.type);
        outputs.set(result.type, buffer);
        const start = places.filter((place) => place.buffer === buffer).length * rounds * lanes;
        places.push({ buffer, start });
        b.store(buffer, b.op("add", at, start), result);
      }
    });
  });
  for (const { buffer, start } of places)
    data.set(buffer, new TYPED_ARRAYS[buffer.type](start + rounds * lanes));
  await run(device, kernel, data);
  return places.map(({ buffer, start }) => {
    const values = [...data.get(buffer)!.subarray(start, start + length)];
    return buffer.type === "bool"
      ? values.map((value) => (value === 1 ? true : value === 0 ? false : value))
      : values;
  });
}

/** Turns a failure into a rejection, whether the device throws it or rejects with it. */
export const attempt = async <T>(action: () => Awaitable<T>): Promise<T> => action();
