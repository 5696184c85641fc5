// The one device of the cpu backend, on any host.

import { DeviceError } from "../../errors.js";
import { simdProbe } from "../../emit/wasm/support.js";
import type { Candidate, Driver } from "../device.js";
import { WasmDevice } from "./device.js";
import type { Host } from "./host.js";

export function createDriver(findHost: () => Host): Driver {
  let known: Candidate | undefined;
  return { candidates: async () => [(known ??= candidate(findHost()))] };
}

function candidate(host: Host): Candidate {
  if (typeof WebAssembly !== "object" || !WebAssembly.validate(simdProbe(false))) {
    throw new DeviceError(
      "The cpu backend needs WebAssembly with SIMD, which this JavaScript engine lacks or has turned off.",
    );
  }
  const relaxedSimd = WebAssembly.validate(simdProbe(true));
  return {
    platform: "WebAssembly",
    device: host.processor,
    kind: "cpu",
    f64: true,
    open: async (options) => new WasmDevice(host, options.numThreads || host.cores, relaxedSimd),
  };
}
