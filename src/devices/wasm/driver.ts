// The one device of the cpu backend, on any host.

import { simdProbe } from "../../emit/wasm/support.js";
import { DeviceError, messageOf } from "../../errors.js";
import type { Candidate, Device, DeviceOptions, Driver } from "../device.js";
import { WasmDevice } from "./device.js";
import type { Host } from "./host.js";

interface ImmediateCandidate extends Candidate {
  openNow(options: DeviceOptions): Device;
}

export function createDriver(findHost: () => Host): Driver {
  let known: ImmediateCandidate | undefined;
  const only = (): ImmediateCandidate => (known ??= candidate(findHost()));
  return {
    candidates: async () => [only()],
    openNow: (options) => ({ description: only(), device: only().openNow(options) }),
  };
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

function candidate(host: Host): ImmediateCandidate {
  checkEngine();
  const relaxedSimd = WebAssembly.validate(simdProbe(true));
  const openNow = (options: DeviceOptions): Device =>
    new WasmDevice(host, options.numThreads || host.cores, relaxedSimd);
  return {
    platform: "WebAssembly",
    device: host.processor,
    kind: "cpu",
    f64: true,
    openNow,
    open: async (options) => openNow(options),
  };
}
