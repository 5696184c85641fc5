// The one device of the cpu backend, on any host.

import { DeviceError, messageOf } from "../../errors.js";
import { simdProbe } from "../../emit/wasm/support.js";
import type { Candidate, Driver } from "../device.js";
import { WasmDevice } from "./device.js";
import type { Host } from "./host.js";

export function createDriver(findHost: () => Host): Driver {
  let known: Candidate | undefined;
  return { candidates: async () => [(known ??= candidate(findHost()))] };
}

function checkEngine(): void {
  if (typeof WebAssembly !== "object" || !WebAssembly.validate(simdProbe(false))) {
    throw new DeviceError(
      "The cpu backend needs WebAssembly with SIMD, which this JavaScript engine lacks or has turned off.",
    );
  }
  try {
    new WebAssembly.Module(simdProbe(false));
  } catch (error) {
    throw new DeviceError(
      "The cpu backend may not compile WebAssembly here. A Content Security Policy must have " +
        `'wasm-unsafe-eval' in its script-src. The engine says: ${messageOf(error)}`,
    );
  }
}

function candidate(host: Host): Candidate {
  checkEngine();
  const relaxedSimd = WebAssembly.validate(simdProbe(true));
  return {
    platform: "WebAssembly",
    device: host.processor,
    kind: "cpu",
    f64: true,
    open: async (options) => new WasmDevice(host, options.numThreads || host.cores, relaxedSimd),
  };
}
