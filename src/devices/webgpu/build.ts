// From WGSL to compute pipelines.

import { DeviceError, messageOf } from "../../errors.js";
import { BYTES } from "../../ir/scalars.js";
import { buffersOf } from "../../ir/walk.js";
import type { Kernel } from "../../compiler/kernel/kernel.js";
import { assignBindings, type Binding } from "../../compiler/kernel/words/index.js";
import { GroupTooLarge, type BuildRequest, type Built } from "../device.js";
import { COMPUTE_STAGE, roundUp } from "./flags.js";
import type { Monitor } from "./monitor.js";

export interface Pipeline extends Built {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
  readonly bindings: readonly Binding[];
}

/** Workgroup storage kept back for the variables that the emitter adds. */
export const RESERVED_LOCAL_BYTES = 64;

export function maxGroupSize(limits: GPUSupportedLimits): number {
  return Math.min(limits.maxComputeInvocationsPerWorkgroup, limits.maxComputeWorkgroupSizeX);
}

/**
 * `background` asks for the asynchronous call. Dawn for Node spins for as long as one is pending, which takes
 * a core from a software adapter's compiler.
 */
export async function buildPipelines(
  device: GPUDevice,
  monitor: Monitor,
  { kernels, source, binary }: BuildRequest,
  background: boolean,
): Promise<Pipeline[]> {
  if (binary) throw new DeviceError("WebGPU has no binaries to load.");
  for (const kernel of kernels) checkGroupFits(kernel, device.limits);
  const { value: module, error } = monitor.capture(() => device.createShaderModule({ code: source }));
  try {
    const failure = await error;
    if (failure) throw failure;
    return await Promise.all(
      kernels.map((kernel) => buildPipeline(device, monitor, module, kernel, background)),
    );
  } catch (failure) {
    const names = kernels.map(({ name }) => name).join(", ");
    throw new DeviceError(`The device could not build ${names}. ${messageOf(failure)}`);
  } finally {
    monitor.checkAlive();
  }
}

function checkGroupFits(kernel: Kernel, limits: GPUSupportedLimits): void {
  if (kernel.groupSize > maxGroupSize(limits)) throw new GroupTooLarge(maxGroupSize(limits));
  let bytes = RESERVED_LOCAL_BYTES;
  for (const { space, type, size } of buffersOf(kernel.body.stmts)) {
    // WebGPU counts each variable in units of 16 bytes.
    if (space === "local") bytes += roundUp(BYTES[type] * size, 16);
  }
  const limit = limits.maxComputeWorkgroupStorageSize;
  if (bytes <= limit) return;
  if (kernel.groupSize > 1) throw new GroupTooLarge(kernel.groupSize >> 1);
  throw new DeviceError(
    `Kernel ${kernel.name} needs ${bytes} bytes, past the device's maxComputeWorkgroupStorageSize of ${limit}.`,
  );
}

async function buildPipeline(
  device: GPUDevice,
  monitor: Monitor,
  module: GPUShaderModule,
  kernel: Kernel,
  background: boolean,
): Promise<Pipeline> {
  const bindings = assignBindings(kernel, device.limits.maxStorageBuffersPerShaderStage);
  const types: GPUBufferBindingType[] = bindings.map(({ written }) =>
    written ? "storage" : "read-only-storage",
  );
  types.unshift("uniform");
  // The layout is spelled out, because an automatic one leaves out what the shader does not use.
  const entries = types.map((type, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer: { type } }));
  const { value, error } = monitor.capture(() => {
    const layout = device.createBindGroupLayout({ entries });
    const pipeline = device[background ? "createComputePipelineAsync" : "createComputePipeline"]({
      label: kernel.name,
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
      compute: { module, entryPoint: kernel.name },
    });
    return { layout, pipeline };
  });
  const [pipeline, failure] = await Promise.all([value.pipeline, error]);
  if (failure) throw failure;
  return { kernel, pipeline, layout: value.layout, bindings };
}
