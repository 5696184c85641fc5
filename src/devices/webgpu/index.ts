// WebGPU as the host provides it. Nothing here needs Node.

import { DeviceError } from "../../errors.js";
import type { Driver } from "../device.js";
import { createDriver, hostGpu } from "./driver.js";

function findGpu(): GPU {
  const gpu = hostGpu();
  if (gpu) return gpu;
  throw new DeviceError(
    "There is no navigator.gpu. WebGPU needs a browser that has it, and a page from HTTPS or localhost.",
  );
}

export const driver: Driver = createDriver(findGpu, "The browser may have WebGPU turned off for this GPU.");
