import { describe, expect, onTestFinished, test, vi } from "vitest";
import { GroupTooLarge, type Device, type DeviceOptions, type Module } from "../../src/devices/device.js";
import { loadOpenCL } from "../../src/devices/opencl/binding.js";
import { CL } from "../../src/devices/opencl/constants.js";
import { driver } from "../../src/devices/opencl/index.js";
import { ask, handleOf } from "../../src/devices/opencl/info.js";
import { ArgumentError, DeviceError, OutOfMemoryError } from "../../src/errors.js";
import { int, newBuffer, newVar } from "../../src/ir/nodes.js";
import { backends } from "../support/backends.js";
import { attempt, bytesOf, kernelOf, open } from "./kernels.js";
import { checkControl } from "./statements.js";

const OPTIONS: DeviceOptions = { schedule: "auto", numThreads: 0, profiling: false, buildOptions: [] };

async function opened(options: Partial<DeviceOptions> = {}): Promise<Device> {
  const device = await open(driver, options);
  onTestFinished(() => device.close());
  return device;
}

/** Steps a generator `steps` times from element 0, and puts the number of groups in element 1. */
function stepper(device: Device, groupSize = 1) {
  const [data, steps] = [newBuffer("i32"), newVar("i32")];
  const kernel = kernelOf(
    device.target,
    (b) =>
      b.when(b.op("eq", b.builtin("groupId"), 0), () => {
        const [x] = b.loop(steps, [b.load(data, 0)], (_, [x]) => [b.op("add", b.op("mul", x, x), int(1))]);
        b.store(data, 0, x);
        b.store(data, 1, b.builtin("groupCount"));
      }),
    { name: "stepper", scalars: [steps], groupSize },
  );
  return { kernels: [kernel], source: device.print([kernel]) };
}

function stepped(steps: number): number {
  let x = 0;
  for (let k = 0; k < steps; k++) x = (Math.imul(x, x) + 1) | 0;
  return x;
}

async function step(
  device: Device,
  module: Module,
  { steps = 3, launches = 1, groups = 1, timed = undefined as ((time: number) => void) | undefined } = {},
) {
  const [memory, data] = [await device.allocate(16), new Int32Array(2)];
  await device.write(memory, bytesOf(data));
  for (let k = 0; k < launches; k++) {
    await device.launch({
      built: module.kernels[0],
      groups,
      work: steps,
      scalars: [steps],
      buffers: [memory],
      timed,
    });
  }
  await device.read(memory, 0, bytesOf(data));
  device.release(memory);
  return [...data];
}

async function contents(device: Device, memory: { bytes: number }, offset: number, length: number) {
  const into = new Uint8Array(length);
  await device.read(memory, offset, into);
  return into;
}

describe.runIf(backends.some(({ backend }) => backend === "opencl"))("an OpenCL device", () => {
  test("takes either schedule", async () => {
    expect((await opened({ schedule: "gpu" })).target).toMatchObject({ schedule: "gpu", lanes: 1 });
    expect([4, 8, 16]).toContain((await opened({ schedule: "cpu" })).target.lanes);
  });

  test.each([3, 1 << 20])("has finished with %i bytes when a write returns, busy or not", async (bytes) => {
    const device = await opened();
    const { kernels } = await device.build(stepper(device));
    const [memory, copy, other] = await Promise.all([1, 2, 3].map(() => device.allocate(1 << 20)));
    for (const steps of [0, 20_000_000]) {
      if (steps)
        await device.launch({
          built: kernels[0],
          groups: 1,
          work: steps,
          scalars: [steps],
          buffers: [other],
        });
      const data = new Uint8Array(bytes + 1).fill(steps ? 7 : 9).subarray(1);
      const writing = device.write(memory, data);
      data.fill(0);
      await writing;
      await device.copy(copy, memory, bytes);
      expect(new Set(await contents(device, copy, 1, bytes - 1))).toEqual(new Set([steps ? 7 : 9]));
    }
  });

  test("keeps what queued work reads, when a later write replaces it", async () => {
    const device = await opened();
    const { kernels } = await device.build(stepper(device));
    const [memory, busy, ...copies] = await Promise.all([1, 2, 3, 4, 5].map(() => device.allocate(16)));
    const steps = 20_000_000;
    await device.launch({ built: kernels[0], groups: 1, work: steps, scalars: [steps], buffers: [busy] });
    for (const [k, copy] of copies.entries()) {
      await device.write(memory, Uint8Array.of(k + 1));
      await device.copy(copy, memory, 1);
    }
    for (const [k, copy] of copies.entries())
      expect([...(await contents(device, copy, 0, 1))]).toEqual([k + 1]);
  });

  test("lends memory until it is unmapped", async () => {
    const device = await opened();
    const memory = await device.allocate(16);
    const writable = await device.map(memory, 4, "write");
    writable.data.set([1, 2, 3, 4]);
    await writable.unmap();
    const readable = await device.map(memory, 3, "read");
    expect([...readable.data]).toEqual([1, 2, 3]);
    await readable.unmap();
    expect([writable.data.length, readable.data.length]).toEqual([0, 0]);
    expect((await device.map(memory, 0, "read")).data).toHaveLength(0);
  });

  test("names its limit, and works on", async () => {
    const device = await opened();
    const failure = attempt(() => device.allocate(device.maxAllocation + 16));
    await expect(failure).rejects.toThrow(OutOfMemoryError);
    await expect(failure).rejects.toThrow(`CL_DEVICE_MAX_MEM_ALLOC_SIZE of ${device.maxAllocation}`);
    await checkControl(device);
  });

  test("runs thousands of launches in order", async () => {
    const device = await opened();
    const module = await device.build(stepper(device));
    expect(await step(device, module, { steps: 1, launches: 3000 })).toEqual([stepped(3000), 1]);
  });

  test("lets the event loop run during a long kernel, and times it", async () => {
    const device = await opened({ profiling: true });
    const module = await device.build(stepper(device));
    const [tick, timed] = [vi.fn(), vi.fn()];
    setImmediate(tick);
    expect(await step(device, module, { steps: 50_000_000, timed })).toEqual([stepped(50_000_000), 1]);
    expect(tick).toHaveBeenCalled();
    expect(timed.mock.calls).toEqual([[expect.toSatisfy((time) => time > 0)]]);
  });

  test("keeps to numThreads if it is a CPU", async () => {
    const [{ kind }] = await driver.candidates();
    const device = await opened({ numThreads: 1 });
    const [, groups] = await step(device, await device.build(stepper(device)), { groups: 8 });
    expect(groups).toBe(kind === "cpu" ? 1 : 8);
  });

  test("loads its own binaries, and refuses damaged ones", async () => {
    const device = await opened();
    const request = stepper(device);
    const module = await device.build(request);
    const reading = module.binary!();
    module.release();
    const binary = await reading;
    expect(await step(device, await device.build({ ...request, source: "", binary }))).toEqual([5, 1]);
    for (const damaged of [new Uint8Array(0), binary.subarray(0, 200), binary.with(100, binary[100] ^ 1)]) {
      await expect(device.build({ ...request, binary: damaged })).rejects.toThrow(/binary is damaged/);
    }
  });

  test("says what is wrong with a source", async () => {
    const device = await opened({ buildOptions: ["-D", "GIVEN=missing_name"] });
    const building = (source: string) => device.build({ ...stepper(device), source });
    await expect(building("__kernel void stepper(int n) { GIVEN; }")).rejects.toThrow(
      /BUILD_PROGRAM_FAILURE[^]*missing_name/,
    );
    await expect(building("__kernel void other(int n) {}")).rejects.toThrow(/could not find the kernel/);
    await expect(building("__kernel void stepper(int n) {}")).rejects.toThrow(/takes 1 arguments, not 2/);
    await expect(building("")).rejects.toThrow(DeviceError);
  });

  test("reports a group that is too large", async () => {
    const device = await opened();
    const { kernels } = stepper(device, 2 * device.target.maxGroupSize);
    await expect(device.build({ ...stepper(device), kernels })).rejects.toThrow(GroupTooLarge);
  });

  test("adopts a queue, copies its buffers, and leaves it open", async () => {
    const owner = await opened();
    const theirs = await owner.allocate(16);
    await owner.write(theirs, Uint8Array.of(1, 2, 3, 4, 5));
    const candidate = await driver.adopt!(owner.handle);
    await expect(candidate.open({ ...OPTIONS, profiling: true })).rejects.toThrow(
      /CL_QUEUE_PROFILING_ENABLE/,
    );
    const guest = await candidate.open(OPTIONS);
    const ours = await guest.allocate(16);
    await guest.copyRaw!(ours, owner.raw!(theirs), 2, 3);
    expect([...(await contents(guest, ours, 0, 3))]).toEqual([3, 4, 5]);
    await expect(attempt(() => guest.copyRaw!(ours, owner.raw!(theirs), 8, 16))).rejects.toThrow(
      /has 16 bytes/,
    );
    await expect(attempt(() => guest.copyRaw!(ours, {}, 0, 4))).rejects.toThrow(ArgumentError);
    await guest.close();
    await checkControl(owner);
  });

  test("refuses what is not an in-order queue", async () => {
    for (const wrong of [null, 0n, 5, "queue"])
      await expect(driver.adopt!(wrong)).rejects.toThrow(ArgumentError);
    const [cl, { handle }] = [await loadOpenCL(), await opened()];
    const [context, device] = [CL.QUEUE_CONTEXT, CL.QUEUE_DEVICE].map((name) =>
      handleOf(ask(cl.clGetCommandQueueInfo, handle as bigint, name)),
    );
    const queue = cl.clCreateCommandQueue(context, device, CL.QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE, [0]);
    await expect(driver.adopt!(queue)).rejects.toThrow(/out of order/);
    cl.clReleaseCommandQueue(queue);
  });

  test("can be loaded twice", async () => {
    vi.resetModules();
    const again = await import("../../src/devices/opencl/index.js");
    expect(again.driver).not.toBe(driver);
    const device = await open(again.driver);
    await checkControl(device);
    await device.close();
  });
});
