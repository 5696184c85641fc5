// What the runtime does when a device, or a kernel's scratch memory, lets it down.

import { expect, onTestFinished, test } from "vitest";
import { GroupTooLarge, type Device, type Driver } from "../../src/devices/device.js";
import { driver as wasm } from "../../src/devices/wasm/node.js";
import { DeviceError, entry, i32, iota, loopWhile, newConfig, OutOfMemoryError } from "../../src/index.js";
import { openContext } from "../../src/runtime/calls/context.js";
import { compiledBackends } from "../support/backends.js";
import { onEachBackend } from "../support/harness.js";
import { gather, ints, plus, range, spin } from "./programs.js";

/** A context on the cpu backend's device, with some of its members replaced. */
function contextWith(replace: (device: Device) => Partial<Device>, lines: string[] = []) {
  const cpu: Driver = {
    async candidates() {
      const [real] = await wasm.candidates();
      const open: typeof real.open = async (options) => {
        const device = await real.open(options);
        const changes = replace(device);
        return new Proxy(device, {
          get(_, name: keyof Device) {
            const member = changes[name] ?? device[name];
            return typeof member === "function" ? member.bind(device) : member;
          },
        });
      };
      return [{ ...real, open }];
    },
  };
  const config = newConfig({ backend: "cpu", logging: true, logger: (line) => lines.push(line) });
  const ctx = openContext(
    { drivers: { cpu, native: cpu, opencl: cpu, webgpu: cpu }, variable: () => undefined },
    config,
  );
  onTestFinished(() => ctx.free());
  return ctx;
}

test("a full device gets the pool's memory back, and is asked again", async () => {
  let taken = 0;
  const ctx = contextWith((device) => ({
    allocate(bytes) {
      if (taken + bytes > 100_000) throw new OutOfMemoryError("Full.");
      taken += bytes;
      return device.allocate(bytes);
    },
    release(memory) {
      taken -= memory.bytes;
      device.release(memory);
    },
  }));
  (await ctx.newArray(ints, range(15_000))).free();
  using kept = await ctx.newArray(ints, range(20_000));
  await expect(ctx.newArray(ints, range(10_000))).rejects.toThrow("Full.");
  expect(await kept.values()).toEqual(range(20_000));
});

test("arguments are safe while the device keeps the call waiting", async () => {
  const late = <T>(act: () => T) => new Promise((resolve) => setTimeout(resolve)).then(act);
  const ctx = contextWith((device) => ({ allocate: (bytes) => late(() => device.allocate(bytes)) }));
  await ctx.sync();
  const [xs, is] = [range(9, 1), range(9)];
  const result = ctx.run(gather, xs, is);
  xs.fill(0);
  is.fill(0);
  expect(await result).toEqual(range(9, 1));
});

test("a failure that surfaces late spoils the arrays made since the last wait, and the next sync", async () => {
  let failing = false;
  const ctx = contextWith((device) => ({
    read(...args) {
      if (!failing) return device.read(...args);
      failing = false;
      throw new DeviceError("A kernel faulted.");
    },
  }));
  using sound = await ctx.newArray(ints, [1]);
  await ctx.sync();
  using spoilt = await ctx.call(plus, sound, 1);
  failing = true;
  await expect(ctx.run(plus, sound, 2)).rejects.toThrow("faulted");
  await expect(spoilt.values()).rejects.toThrow("faulted");
  await expect(ctx.run(plus, spoilt, 1)).rejects.toThrow("faulted");
  await expect(ctx.sync()).rejects.toThrow("faulted");
  await ctx.sync();
  expect(await ctx.run(plus, sound, 2)).toEqual(Int32Array.of(3));
});

test("a launch that rejects, as when a worker dies, fails its own call only", async () => {
  let launches = 0;
  const ctx = contextWith((device) => ({
    launch: (launch) =>
      ++launches === 2 ? Promise.reject(new DeviceError("It died.")) : device.launch(launch),
  }));
  const outcomes = await Promise.allSettled([1, 2, 3].map((k) => ctx.run(plus, [0], k)));
  expect(outcomes.map((one) => (one.status === "fulfilled" ? one.value[0] : one.reason.message))).toEqual([
    1,
    "It died.",
    3,
  ]);
  expect((await ctx.report()).liveBytes).toBe(0);
});

test("an entry is compiled again for smaller groups, until there are none smaller", async () => {
  const lines: string[] = [];
  let refusals = 1;
  const ctx = contextWith(
    (device) => ({
      target: { ...device.target, maxGroupSize: 64 },
      build: (request) => (refusals-- > 0 ? Promise.reject(new GroupTooLarge(16)) : device.build(request)),
    }),
    lines,
  );
  expect(await ctx.run(plus, [1], 1)).toEqual(Int32Array.of(2));
  expect(lines).toContain('Compiling "plus" again, for groups of up to 16 threads.');
  refusals = Infinity;
  await expect(ctx.compile(gather)).rejects.toThrow(/does not fit the device/);
});

test("a long loop on the host lets the event loop run", async () => {
  const ctx = contextWith(() => ({ launch: () => undefined }));
  await ctx.compile(spin);
  let turned = false;
  setImmediate(() => (turned = true));
  (await ctx.call(spin, range(100_000), 300_000)).free();
  expect(turned).toBe(true);
});

/** Each element doubles an array until it is long enough, so no size is known beforehand. */
const doubling = entry("doubling", [ints], (lengths) =>
  lengths.map((n) =>
    loopWhile(
      iota(1).map(() => i32(1)),
      (xs) => xs.length.lt(n),
      (xs) => xs.concat(xs),
    ).sum(),
  ),
);

onEachBackend((on) => {
  test("scratch memory grows until it fits, and the next call needs no second try", async () => {
    const restarts: string[] = [];
    const logger = (line: string) => line.startsWith("Repeating") && restarts.push(line);
    const ctx = on.fresh({ logging: true, logger, memoryLimit: 2 ** 25 });
    expect(await ctx.run(doubling, [1, 3000, 5])).toEqual(Int32Array.of(1, 4096, 8));
    expect(restarts.splice(0).length).toBeLessThan(16);
    expect(await ctx.run(doubling, [4000, 2])).toEqual(Int32Array.of(4096, 2));
    expect(restarts).toEqual([]);
    expect((await ctx.report()).liveBytes).toBe(0);
  });

  test("scratch memory past the limit is an OutOfMemoryError, and smaller calls still work", async () => {
    const ctx = on.fresh({ memoryLimit: 2 ** 16 });
    await expect(ctx.run(doubling, [1, 2 ** 20])).rejects.toThrow(OutOfMemoryError);
    expect(await ctx.run(doubling, [3])).toEqual(Int32Array.of(4));
  });
}, compiledBackends);
