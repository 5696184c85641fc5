// WebGPU outside a browser: the host's own if it has one, else Dawn from the npm package `webgpu`.

import { DeviceError, messageOf } from "../../errors.js";
import type { Driver } from "../device.js";
import { createDriver, hostGpu } from "./driver.js";

interface Dawn {
  create(flags: string[]): GPU;
}

/**
 * Dawn crashes if its `GPU` object is collected while a device lives. So there is one for each thread,
 * shared by every copy of this module, and it is never let go. It does not keep an idle process alive.
 */
const INSTANCE = Symbol.for("kenaz.dawn");
const holder = globalThis as { [INSTANCE]?: GPU };

/**
 * Dawn then clears workgroup memory with a loop of its own. Left to SwiftShader, that is a store for each
 * element, and a kernel takes seconds to build.
 */
export const DAWN_FLAGS: readonly string[] = [
  "disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension",
];

/** The name is a parameter so that bundlers leave the import alone. */
async function load(name: string): Promise<Dawn> {
  try {
    return await import(/* webpackIgnore: true */ /* @vite-ignore */ name);
  } catch (error) {
    throw new DeviceError(
      `WebGPU in Node needs the package "${name}": run \`npm install ${name}\`. ` +
        `Loading it failed: ${messageOf(error)}`,
    );
  }
}

async function findGpu(): Promise<GPU> {
  const known = hostGpu() ?? holder[INSTANCE];
  if (known) return known;
  const dawn = await load("webgpu");
  return (holder[INSTANCE] ??= dawn.create([...DAWN_FLAGS]));
}

export const driver: Driver = createDriver(
  findGpu,
  "It needs a GPU driver for Metal, Direct3D 12 or Vulkan; on Linux, the Vulkan loader too (libvulkan1).",
);
