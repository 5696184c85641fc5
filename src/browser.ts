// The package in a browser. Nothing that this reaches needs Node.

import type { Driver } from "./devices/device.js";
import { driver as cpu } from "./devices/wasm/index.js";
import { driver as webgpu } from "./devices/webgpu/index.js";
import { DeviceError } from "./errors.js";
import type { Config, Context, DeviceInfo } from "./runtime/api.js";
import { openContext } from "./runtime/calls/context.js";
import type { Platform } from "./runtime/config/platform.js";
import { listDevicesOf } from "./runtime/config/choose-device.js";

export * from "./common.js";

const opencl: Driver = { candidates: () => Promise.reject(new DeviceError("Browsers have no OpenCL.")) };

const native: Driver = { candidates: () => Promise.reject(new DeviceError("Browsers have no C compiler.")) };

const platform: Platform = { drivers: { opencl, webgpu, native, cpu }, variable: () => undefined };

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
