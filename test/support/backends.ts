// The backends that tests run on. KENAZ_TEST_BACKENDS=cpu,opencl-gpu narrows the list.

import { existsSync } from "node:fs";
import { DAWN_FLAGS } from "../../src/devices/webgpu/node.js";
import { listDevices, newConfig, type Backend, type Config, type Options } from "../../src/index.js";

export interface TestBackend {
  readonly name: string;
  readonly backend: Backend;
  /** The shape of its kernels. The reference has none. */
  readonly schedule?: "cpu" | "gpu";
  /** Whether it has f64, and arithmetic on NaN and the infinities. */
  readonly ieee: boolean;
  config(options?: Partial<Options>): Config;
}

type Variant = Pick<TestBackend, "name" | "backend" | "schedule"> & { readonly defaultLimits?: true };

const VARIANTS: readonly Variant[] = [
  { name: "reference", backend: "reference" },
  { name: "cpu", backend: "cpu", schedule: "cpu" },
  { name: "native", backend: "native", schedule: "cpu" },
  { name: "opencl-cpu", backend: "opencl", schedule: "cpu" },
  { name: "opencl-gpu", backend: "opencl", schedule: "gpu" },
  { name: "webgpu", backend: "webgpu", schedule: "gpu" },
  { name: "webgpu-limits", backend: "webgpu", schedule: "gpu", defaultLimits: true },
];

const DEBIAN_PACKAGES: Partial<Record<Backend, string>> = {
  native: "gcc",
  opencl: "pocl-opencl-icd",
  webgpu: "chromium",
};

const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";
if (existsSync(SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;

/** Dawn shuts down once the object that made a device is collected. */
const dawnInstances: GPU[] = [];

/** A device that was asked for no more than WebGPU's default limits. */
export async function defaultLimitsDevice(): Promise<GPUDevice> {
  const gpu = (await import("webgpu")).create([...DAWN_FLAGS]);
  dawnInstances.push(gpu);
  const adapter = await gpu.requestAdapter();
  if (!adapter) throw new Error("Dawn found no adapter.");
  return adapter.requestDevice();
}

function named(name: string): Variant {
  const variant = VARIANTS.find((candidate) => candidate.name === name);
  if (variant) return variant;
  throw new Error(
    `No test backend is named "${name}". Choose from ${VARIANTS.map((v) => v.name).join(", ")}.`,
  );
}

async function prepare({ name, backend, schedule, defaultLimits }: Variant): Promise<TestBackend> {
  const own: Partial<Options> = { backend };
  if (backend === "opencl") own.schedule = schedule;
  if (defaultLimits) own.gpuDevice = await defaultLimitsDevice();
  const config = (options: Partial<Options> = {}): Config => newConfig({ ...own, ...options });
  return { name, backend, schedule, ieee: backend !== "webgpu", config };
}

async function absentAmong(variants: readonly Variant[]): Promise<Variant[]> {
  const needDriver = variants.filter(({ backend }) => backend in DEBIAN_PACKAGES);
  const devices = needDriver.length > 0 ? await listDevices() : [];
  return needDriver.filter(({ backend }) => !devices.some((device) => device.backend === backend));
}

/** Says which things the tests lack, and the command that installs them. */
export function installHint(names: readonly string[], packages: readonly string[]): string {
  const command = `sudo apt-get install ${[...new Set(packages)].join(" ")}`;
  return `Not found, so not tested: ${names.join(", ")}. On Debian: ${command}`;
}

const narrowed = process.env.KENAZ_TEST_BACKENDS;
const wanted = narrowed ? narrowed.split(",").map((name) => named(name.trim())) : VARIANTS;
const absent = await absentAmong(wanted);

/** Names the backends that this machine lacks, if any. One test prints it, so that it shows once. */
export const missing: string | undefined =
  absent.length === 0
    ? undefined
    : installHint(
        absent.map(({ name }) => name),
        absent.map(({ backend }) => DEBIAN_PACKAGES[backend]!),
      );
if (missing && (process.env.CI || narrowed)) throw new Error(missing);

/** Every backend found. */
export const backends: readonly TestBackend[] = await Promise.all(
  wanted.filter((variant) => !absent.includes(variant)).map(prepare),
);

/** Those that generate code: all but the reference. */
export const compiledBackends: readonly TestBackend[] = backends.filter(({ schedule }) => schedule);

/** For programs that come near none of WebGPU's limits, and so get the same code with and without them. */
export const distinctBackends: readonly TestBackend[] = backends.filter(
  ({ name }) => name !== "webgpu-limits",
);
