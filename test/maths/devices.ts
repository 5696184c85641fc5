// Each device under test, with each number of lanes that its schedule uses.

import { afterAll } from "vitest";
import type { Device } from "../../src/devices/device.js";
import { driver as opencl } from "../../src/devices/opencl/index.js";
import { driver as wasm } from "../../src/devices/wasm/node.js";
import { driver as webgpu } from "../../src/devices/webgpu/node.js";
import { open } from "../opencl/kernels.js";
import { nativeDriver } from "../../src/devices/native/index.js";
import { DiskCache } from "../../src/runtime/files/disk-cache.js";
import { compiledBackends } from "../support/backends.js";

export interface Subject {
  readonly name: string;
  readonly device: Device;
  readonly lanes: number;
}

export const subjects: Subject[] = [];

for (const { name, backend, schedule } of compiledBackends.filter(({ name }) => name !== "webgpu-limits")) {
  const driver = {
    cpu: wasm,
    native: nativeDriver((folder, identity) => new DiskCache(folder, identity)),
    opencl,
    webgpu,
  }[backend as "cpu"];
  const device = await open(driver, { schedule });
  afterAll(() => device.close());
  for (const lanes of new Set([device.target.lanes, 1]))
    subjects.push({ name: `${name} × ${lanes}`, device, lanes });
}
