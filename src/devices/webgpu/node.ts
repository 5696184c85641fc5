// WebGPU outside a browser: the host's own if it has one, else Dawn from the npm package `webgpu`.

import type { Driver } from "../device.js";
import { importPackage } from "../optional-package.js";
import { createDriver, hostGpu } from "./driver.js";

/**
 * Dawn crashes if its `GPU` object is collected while a device lives. So there is one for each thread,
 * shared by every copy of this module, and it is never let go. It does not keep an idle process alive.
 * Dawn's own function holds it, as Jest gives each test file new globals and drops the old.
 */
const INSTANCE = Symbol.for("kenaz.dawn");

interface Dawn {
  readonly create: { (flags: string[]): GPU; [INSTANCE]?: GPU };
}

/**
 * Dawn then clears workgroup memory with a loop of its own. Left to SwiftShader, that is a store for each
 * element, and a kernel takes seconds to build.
 */
export const DAWN_FLAGS: readonly string[] = [
  "disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension",
];

async function findGpu(): Promise<GPU> {
  const own = hostGpu();
  if (own) return own;
  const { create } = (await importPackage("webgpu", "WebGPU in Node")) as Dawn;
  // Mesa's layer for choosing a GPU looks for a display, and complains on standard error if there is none.
  const { env } = process;
  if (process.platform === "linux" && !env.DISPLAY && !env.WAYLAND_DISPLAY) env.NODEVICE_SELECT ??= "1";
  return (create[INSTANCE] ??= create([...DAWN_FLAGS]));
}

export const driver: Driver = createDriver(
  findGpu,
  "It needs a GPU driver for Metal, Direct3D 12 or Vulkan; on Linux, the Vulkan loader too (libvulkan1).",
);
