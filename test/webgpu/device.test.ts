import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { GroupTooLarge, type Device, type Memory } from "../../src/devices/device.js";
import type { GpuMemory } from "../../src/devices/webgpu/buffers.js";
import { WebGpuDevice } from "../../src/devices/webgpu/device.js";
import { USAGE } from "../../src/devices/webgpu/flags.js";
import { driver as pageDriver } from "../../src/devices/webgpu/index.js";
import { driver } from "../../src/devices/webgpu/node.js";
import { ArgumentError, DeviceError, OutOfMemoryError } from "../../src/errors.js";
import { newBuffer, newVar } from "../../src/ir/nodes.js";
import { defaultLimitsDevice } from "../support/backends.js";
import { adoptDevice, build, download, hasWebGpu, kernelOf, openDevice, range, upload } from "./support.js";

/** Sets out[0] to the sum of a scalar, out[0] and each input's element 0. */
function accumulator(inputs: number) {
  const [out, amount] = [newBuffer("i32"), newVar("i32")];
  return kernelOf(
    (b) => {
      const terms = [out, ...range(inputs, () => newBuffer("i32"))].map((buffer) => b.load(buffer, 0));
      const sum = terms.reduce((x, y) => b.op("add", x, y), amount);
      b.store(out, 0, sum);
    },
    [amount],
    1,
  );
}

const cell = (device: Device, value: number) => upload(device, Int32Array.of(value));
const peek = async (device: Device, memory: Memory) => (await download(device, memory, new Int32Array(1)))[0];
const once = { groups: 1, work: 1, scalars: [0] };

async function expectFailure(action: () => unknown, type: new (...args: never[]) => Error, text: RegExp) {
  const outcome = (async () => action())();
  await expect(outcome).rejects.toThrow(type);
  await expect(outcome).rejects.toThrow(text);
}

test("a host without WebGPU is told what it needs", async () => {
  await expectFailure(() => pageDriver.candidates(), DeviceError, /navigator\.gpu.*HTTPS/);
});

test("only a GPUDevice can be adopted", async () => {
  await expectFailure(() => driver.adopt!({}), ArgumentError, /must be a GPUDevice/);
});

describe.runIf(hasWebGpu)("a device with the default limits", () => {
  let device: Device;
  let handle: GPUDevice;
  beforeAll(async () => {
    handle = await defaultLimitsDevice();
    device = await adoptDevice(handle);
  });
  afterAll(() => device.close());

  test("reads and writes need no alignment", async () => {
    const memory = await upload(device, Uint8Array.from(range(12, (i) => i)).subarray(1, 8));
    const into = new Uint8Array(5);
    await device.read(memory, 2, into);
    expect([...into]).toEqual([3, 4, 5, 6, 7]);
    expect(await download(device, await upload(device, new Uint8Array()), new Uint8Array())).toHaveLength(0);
  });

  test("it writes from shared and from resizable memory", async () => {
    for (const memory of [
      new SharedArrayBuffer(8),
      Reflect.construct(ArrayBuffer, [8, { maxByteLength: 64 }]),
    ]) {
      expect(await peek(device, await upload(device, new Int32Array(memory).fill(6)))).toBe(6);
    }
  });

  test("several memories may be mapped at once", async () => {
    const [a, b] = [await cell(device, 1), await cell(device, 2)];
    const written = await device.map(b, 3, "write");
    written.data.set([9, 8, 7]);
    await written.unmap();
    const mappings = [await device.map(a, 3, "read"), await device.map(b, 3, "read")];
    expect(mappings.flatMap(({ data }) => [...data])).toEqual([1, 0, 0, 9, 8, 7]);
    for (const mapping of mappings) await mapping.unmap();
  });

  test("writes, copies and releases keep their place among queued launches", async () => {
    const built = await build(device, accumulator(2));
    const [sum, input, saved] = [await cell(device, 0), await cell(device, 1), await cell(device, 0)];
    await device.launch({ ...once, built, buffers: [sum, input, input] });
    await device.copy(saved, sum, 4);
    await device.write(input, Uint8Array.of(10));
    await device.launch({ ...once, built, buffers: [sum, input, input] });
    device.release(input);
    expect([await peek(device, saved), await peek(device, sum)]).toEqual([2, 22]);
  });

  test("a thousand launches take a few submissions, each with its own scalars", async () => {
    const [built, sum] = [await build(device, accumulator(0)), await cell(device, 0)];
    const submit = vi.spyOn(Object.getPrototypeOf(handle.queue), "submit");
    onTestFinished(() => submit.mockRestore());
    for (let k = 1; k <= 1000; k++) await device.launch({ ...once, built, scalars: [k], buffers: [sum] });
    expect(await peek(device, sum)).toBe(500_500);
    expect(submit).toHaveBeenCalledTimes(8);
  });

  test("an array past the binding size is refused by name", async () => {
    const pattern = /maxStorageBufferBindingSize limit of 134217728 bytes/;
    await expectFailure(() => device.allocate(2 ** 27 + 16), OutOfMemoryError, pattern);
  });

  test("arrays too large to share a binding are refused by name", async () => {
    const built = await build(device, accumulator(8));
    const [sum, large] = [await cell(device, 3), await device.allocate(2 ** 26 + 16)];
    const launch = () => device.launch({ ...once, built, buffers: [sum, ...range(8, () => large)] });
    await expectFailure(launch, OutOfMemoryError, /maxStorageBuffersPerShaderStage/);
    device.release(large);
    expect(await peek(device, sum)).toBe(3);
  });

  test("a validation error surfaces at the next wait, once", async () => {
    const [built, sum] = [await build(device, accumulator(1)), await cell(device, 5)];
    await device.launch({ ...once, built, buffers: [sum, sum] });
    await expectFailure(() => device.sync(), DeviceError, /WebGPU refused/);
    expect(await peek(device, sum)).toBe(5);
  });

  test("a shader's errors are reported with its kernels", async () => {
    const request = { kernels: [accumulator(0)], source: "fn subject( {" };
    await expectFailure(() => device.build(request), DeviceError, /could not build subject.*error/s);
    await expectFailure(() => device.build({ ...request, source: "" }), DeviceError, /could not build/);
  });

  test("a hardware adapter builds in the background, with the same outcomes", async () => {
    const hardware = new WebGpuDevice(handle, { platform: "WebGPU", device: "any", kind: "gpu" }, false);
    onTestFinished(() => hardware.close());
    const [built, sum] = [await build(hardware, accumulator(0)), await cell(hardware, 1)];
    await hardware.launch({ ...once, built, scalars: [2], buffers: [sum as GpuMemory] });
    expect(await peek(hardware, sum)).toBe(3);
    await expectFailure(
      () => hardware.build({ kernels: [accumulator(0)], source: "" }),
      DeviceError,
      /could not build/,
    );
  });

  test("groups that do not fit ask for smaller ones", async () => {
    await expectFailure(() => build(device, { ...accumulator(0), groupSize: 257 }), GroupTooLarge, /256/);
    const greedy = kernelOf((b) => b.store(newBuffer("i32", "local", 5000), 0, b.builtin("localId")));
    await expectFailure(() => build(device, greedy), GroupTooLarge, /32/);
  });

  test("raw buffers go in and out", async () => {
    const [from, to] = [await upload(device, Int32Array.of(4, 5)), await cell(device, 0)];
    const raw = device.raw!(from);
    await device.copyRaw!(to, raw, 4, 4);
    expect(await peek(device, to)).toBe(5);

    const sealed = handle.createBuffer({ size: 16, usage: USAGE.storage });
    await expectFailure(() => device.copyRaw!(to, sealed, 0, 4), ArgumentError, /COPY_SRC/);
    await expectFailure(() => device.copyRaw!(to, raw, 2, 4), ArgumentError, /multiple of 4/);
    await expectFailure(() => device.copyRaw!(to, raw, 8, 12), ArgumentError, /has 16 bytes/);
    await expectFailure(() => device.copyRaw!(to, 7, 0, 4), ArgumentError, /must be a GPUBuffer/);
    device.release(from);
    await expectFailure(() => device.copyRaw!(to, raw, 0, 4), ArgumentError, /destroyed/);
    expect(await peek(device, to)).toBe(5);
  });

  test("closing leaves an adopted device to its owner", async () => {
    await (await adoptDevice(handle)).close();
    expect(await peek(device, await cell(device, 8))).toBe(8);
  });
});

describe.runIf(hasWebGpu)("a device of its own", () => {
  test("has the adapter's limits", async () => {
    const device = await openDevice();
    onTestFinished(() => device.close());
    expect(device.maxAllocation).toBeGreaterThan(2 ** 27);
  });

  test.each([
    ["timestamps", openDevice],
    ["the clock", adoptDevice],
  ])("times each launch by %s", async (_, open) => {
    const device = await open();
    onTestFinished(() => device.close());
    const [built, sum] = [await build(device, accumulator(0)), await cell(device, 0)];
    const times: number[] = [];
    const launch = { ...once, built, scalars: [1], buffers: [sum], timed: (t: number) => times.push(t) };
    for (let k = 0; k < 130; k++) await device.launch(launch);
    await device.sync();
    expect(times.filter((t) => t >= 0)).toHaveLength(130);
    expect(await peek(device, sum)).toBe(130);
  });

  test("running out of memory is an OutOfMemoryError, and the device goes on", async () => {
    // Exhausting a software device would exhaust the machine, so one error scope is made to report it.
    const handle = await defaultLimitsDevice();
    const device = await adoptDevice(handle);
    onTestFinished(() => device.close());
    const pop = vi.spyOn(Object.getPrototypeOf(handle), "popErrorScope");
    onTestFinished(() => pop.mockRestore());
    pop.mockImplementationOnce(async () => (await handle.popErrorScope(), { message: "no room" }));
    await expectFailure(() => device.allocate(16), OutOfMemoryError, /out of memory: no room/);
    expect(await peek(device, await cell(device, 8))).toBe(8);
  });

  test("once lost, it rejects a pending read and everything after", async () => {
    const device = await openDevice();
    const memory = await cell(device, 1);
    await device.sync();
    const pending = peek(device, memory);
    (device.handle as GPUDevice).destroy();
    for (const action of [() => pending, () => device.sync(), () => device.allocate(16)]) {
      await expectFailure(action, DeviceError, /lost/);
    }
    await device.close();
    const next = await openDevice();
    onTestFinished(() => next.close());
    expect(await peek(next, await cell(next, 2))).toBe(2);
  });
});
