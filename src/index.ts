// The package in Node, Deno and Bun.

import { nativeDriver } from "./devices/native/index.js";
import { driver as opencl } from "./devices/opencl/index.js";
import { isGranted } from "./devices/permissions.js";
import { driver as cpu } from "./devices/wasm/node.js";
import { driver as webgpu } from "./devices/webgpu/node.js";
import type { Config, Context, DeviceInfo } from "./runtime/api.js";
import { openContext } from "./runtime/calls/context.js";
import { listDevicesOf } from "./runtime/config/choose-device.js";
import type { Platform } from "./runtime/config/platform.js";
import { DiskCache } from "./runtime/files/disk-cache.js";
import { ProgramFiles } from "./runtime/files/program-files.js";

export * from "./common.js";

const platform: Platform = {
  drivers: {
    opencl,
    webgpu,
    native: nativeDriver((folder, identity) => new DiskCache(folder, identity)),
    cpu,
  },
  variable: (name) => (isGranted({ name: "env", variable: name }) && process.env[name]) || undefined,
  files: { ProgramFiles, DiskCache },
};

/** Every device that a context could open here, by backend. A backend with no driver adds none. */
export function listDevices(): Promise<DeviceInfo[]> {
  return listDevicesOf(platform);
}

/**
 * Returns at once, with its own copy of the config. The device opens in the background; if it can't, every call
 * rejects with the reason.
 */
export function newContext(config?: Config): Context;
export function newContext(...args: [Config?]): Context {
  return openContext(platform, ...args);
}
