import { afterEach, describe, expect, test, vi } from "vitest";
import type { Candidate, Driver } from "../../src/devices/device.js";
import { driver as cpu } from "../../src/devices/wasm/node.js";
import {
  ArgumentError,
  DeviceError,
  listDevices,
  newConfig,
  newContext,
  type Options,
} from "../../src/index.js";
import { openContext } from "../../src/runtime/calls/context.js";
import { backends } from "../support/backends.js";
import { total } from "./programs.js";

const [real] = await cpu.candidates();
const gpu = (platform: string, device: string, more?: Partial<Candidate>): Candidate => ({
  ...real,
  platform,
  device,
  kind: "gpu",
  ...more,
});

const SMALL = gpu("Acme", "Acme Small", { f64: false });
const BIG = gpu("Acme", "Acme Big");
const HOST = gpu("Portable", "host cores", { kind: "cpu" });
const BROKEN = gpu("Acme", "Acme Broken", {
  open: () => Promise.reject(new DeviceError("It is unplugged.")),
});
const ADAPTER = gpu("WebGPU", "adapter", { f64: false });
const SOFTWARE = gpu("WebGPU", "emulator", { f64: false, kind: "cpu" });

/** What a context chooses on a machine with these devices. */
async function choose(opencl: Candidate[], webgpu: Candidate[], options: Partial<Options> = {}) {
  const driver = (found: Candidate[]): Driver => ({
    candidates: async () => (found.length > 0 ? found : Promise.reject(new DeviceError("No driver."))),
  });
  const drivers = { opencl: driver(opencl), webgpu: driver(webgpu), cpu };
  await using ctx = openContext({ drivers, variable: () => undefined }, newConfig(options));
  return await ctx.info();
}

describe("auto", () => {
  test.each([
    [[HOST, BIG], [ADAPTER], BIG],
    [[HOST], [ADAPTER], ADAPTER],
    [[HOST], [SOFTWARE], real],
    [[], [SOFTWARE], real],
    [[BROKEN, BIG], [], BIG],
  ])("takes the best device that opens (%#)", async (opencl, webgpu, best) => {
    expect((await choose(opencl, webgpu)).device).toBe(best.device);
  });

  test("takes a CPU through OpenCL only for a schedule that is asked for", async () => {
    expect((await choose([HOST], [SOFTWARE], { schedule: "gpu" })).device).toBe(HOST.device);
  });

  test("says why each backend was passed over", async () => {
    expect((await choose([BROKEN], [SOFTWARE])).passedOver).toEqual([
      { backend: "opencl", reason: "It is unplugged." },
      { backend: "webgpu", reason: expect.stringContaining("software") },
    ]);
  });

  test("passes over devices that lack what is required", async () => {
    const info = await choose([SMALL], [ADAPTER], { requires: ["f64"] });
    expect(info.backend).toBe("cpu");
    expect(info.passedOver.map(({ reason }) => /lacks f64/.test(reason))).toEqual([true, true]);
  });
});

describe("by name", () => {
  const all = [HOST, SMALL, BIG];

  test.each([
    [{}, SMALL],
    [{ device: "big" }, BIG],
    [{ device: "#0" }, HOST],
    [{ device: "#1 Acme" }, BIG],
    [{ platform: "port" }, HOST],
    [{ platform: "#1", device: "#1" }, BIG],
    [{ requires: ["f64"] as const }, BIG],
  ])("%j", async (options, wanted) => {
    expect((await choose(all, [], { backend: "opencl", ...options })).device).toBe(wanted.device);
  });

  test.each([{ device: "Tiny" }, { device: "#9" }, { platform: "Other" }])(
    "%j lists what exists",
    async (options) => {
      await expect(choose(all, [], options)).rejects.toThrow(/matches.*host cores.*Acme Small.*Acme Big/s);
    },
  );

  test("a backend never falls back", async () => {
    await expect(choose([], [ADAPTER], { backend: "opencl" })).rejects.toThrow(/opencl: No driver/);
    await expect(choose([], [ADAPTER], { backend: "webgpu", requires: ["f64"] })).rejects.toThrow(
      DeviceError,
    );
  });
});

describe("on this machine", () => {
  afterEach(() => vi.unstubAllEnvs());

  async function infoOf(options: Partial<Options>) {
    await using ctx = newContext(newConfig(options));
    return await ctx.info();
  }

  test("every listed device opens by its name", async () => {
    const devices = await listDevices();
    for (const { backend } of backends) expect(devices.map((one) => one.backend)).toContain(backend);
    for (const { kind, ...names } of devices) expect(await infoOf(names)).toMatchObject({ ...names, kind });
  });

  test("the environment decides only what the config leaves open", async () => {
    vi.stubEnv("KENAZ_BACKEND", "reference");
    expect((await infoOf({})).backend).toBe("reference");
    expect((await infoOf({ backend: "cpu" })).backend).toBe("cpu");
    vi.stubEnv("KENAZ_BACKEND", "metal");
    await expect(infoOf({})).rejects.toThrow(/KENAZ_BACKEND: expected one of/);
    vi.stubEnv("KENAZ_BACKEND", "");
    vi.stubEnv("KENAZ_DEVICE", "reference interp");
    expect((await infoOf({})).backend).toBe("reference");
    expect((await infoOf({ backend: "cpu" })).backend).toBe("cpu");
  });

  test("a context that cannot open rejects every call, and frees quietly", async () => {
    const ctx = newContext(newConfig({ backend: "cpu", device: "no such thing" }));
    await expect(ctx.run(total, [1])).rejects.toThrow(DeviceError);
    await expect(ctx.sync()).rejects.toThrow(/no such thing/);
    expect(ctx.getError()).toMatch(/no such thing/);
    await ctx.free();
  });

  test("a handle must suit the backend", async () => {
    await expect(infoOf({ backend: "cpu", gpuDevice: {} })).rejects.toThrow(ArgumentError);
    await expect(infoOf({ commandQueue: 1n, gpuDevice: {} })).rejects.toThrow(/both/);
  });
});
