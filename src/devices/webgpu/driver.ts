// Finds adapters and opens them, wherever the `GPU` object comes from.

import { ArgumentError, DeviceError, messageOf } from "../../errors.js";
import type { Awaitable, Candidate, Description, Driver } from "../device.js";
import { WebGpuDevice } from "./device.js";

/** A device gets WebGPU's defaults for these unless it asks for the adapter's. */
const WANTED_LIMITS = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxStorageBuffersPerShaderStage",
  "maxComputeWorkgroupStorageSize",
  "maxComputeInvocationsPerWorkgroup",
  "maxComputeWorkgroupSizeX",
  "maxComputeWorkgroupsPerDimension",
] as const;

/** Not every implementation marks its software adapters as fallbacks. */
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b|software/i;

/** The `GPU` object of a page, a worker or Deno. */
export function hostGpu(): GPU | undefined {
  return (globalThis.navigator as Navigator | undefined)?.gpu;
}

/** `advice` says what to do when there is no adapter. */
export function createDriver(findGpu: () => Awaitable<GPU>, advice: string): Driver {
  return {
    async candidates(): Promise<Candidate[]> {
      const gpu = await findGpu();
      const fast = await candidate(gpu, "high-performance", advice);
      const frugal = await candidate(gpu, "low-power", advice).catch(() => fast);
      return frugal.device === fast.device ? [fast] : [fast, frugal];
    },

    async adopt(handle: unknown): Promise<Candidate> {
      const device = handle as GPUDevice | undefined;
      if (typeof device?.createComputePipelineAsync !== "function") {
        throw new ArgumentError("The option gpuDevice must be a GPUDevice.");
      }
      const description = describe(device.adapterInfo);
      return { ...description, f64: false, open: async () => new WebGpuDevice(device, description, false) };
    },
  };
}

async function candidate(gpu: GPU, powerPreference: GPUPowerPreference, advice: string): Promise<Candidate> {
  const request = async (): Promise<GPUAdapter> => {
    const adapter = await gpu.requestAdapter({ powerPreference }).catch(cannotOpen);
    if (!adapter) throw new DeviceError(`WebGPU has no adapter here. ${advice}`);
    return adapter;
  };
  const description = describe((await request()).info);
  // An adapter gives only one device, and may expire, so each opening asks for a new one.
  const open = async (): Promise<WebGpuDevice> =>
    new WebGpuDevice(await openAdapter(await request()), description, true);
  return { ...description, f64: false, open };
}

function openAdapter(adapter: GPUAdapter): Promise<GPUDevice> {
  const requiredLimits = Object.fromEntries(WANTED_LIMITS.map((name) => [name, adapter.limits[name]]));
  const requiredFeatures: GPUFeatureName[] = adapter.features.has("timestamp-query")
    ? ["timestamp-query"]
    : [];
  return adapter.requestDevice({ label: "kenaz", requiredLimits, requiredFeatures }).catch(cannotOpen);
}

function cannotOpen(error: unknown): never {
  throw new DeviceError(`WebGPU could not open a device: ${messageOf(error)}`);
}

/** Browsers leave some of the fields empty, and older ones have no information at all. */
function describe(info: Partial<GPUAdapterInfo> = {}): Description {
  const fields = [info.vendor, info.architecture, info.description || info.device];
  // Some give PCI numbers in place of names.
  const device =
    fields.filter((field) => field && Number.isNaN(Number(field))).join(" ") || "unnamed adapter";
  return {
    platform: "WebGPU",
    device,
    kind: info.isFallbackAdapter || SOFTWARE.test(device) ? "cpu" : "gpu",
  };
}
