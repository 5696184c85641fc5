// Finds OpenCL devices, and says what each is to the compiler.

import { speaking, type Target } from "../../compiler/target.js";
import { DeviceError } from "../../errors.js";
import type { Description, DeviceOptions } from "../device.js";
import { DRIVER_HINT, type Handle, type OpenCL } from "./binding.js";
import { CL } from "./constants.js";
import { ask, handleOf, numberOf, textOf, wordsIn, wordsOf, type Question } from "./info.js";
import { check, statusName } from "./status.js";

/** Some drivers keep a little local memory for themselves. */
const RESERVED_LOCAL_BYTES = 256;

export class Hardware implements Description {
  readonly platformHandle: Handle;
  readonly platform: string;
  readonly device: string;
  readonly kind: "gpu" | "cpu";
  readonly f64: boolean;
  readonly identity: string;
  readonly maxAllocation: number;

  constructor(
    readonly cl: OpenCL,
    readonly handle: Handle,
  ) {
    this.platformHandle = handleOf(this.ask(CL.DEVICE_PLATFORM));
    this.platform = textOf(ask(cl.clGetPlatformInfo, this.platformHandle, CL.PLATFORM_NAME));
    this.device = textOf(this.ask(CL.DEVICE_NAME));
    // A simulator claims every type at once, and is not a GPU to prefer.
    this.kind = numberOf(this.ask(CL.DEVICE_TYPE)) & CL.DEVICE_TYPE_CPU ? "cpu" : "gpu";
    this.f64 = textOf(this.ask(CL.DEVICE_EXTENSIONS)).split(/\s+/).includes("cl_khr_fp64");
    const versions = [CL.DEVICE_VERSION, CL.DRIVER_VERSION].map((name) => textOf(this.ask(name)));
    this.identity = [this.platform, this.device, ...versions].join(" | ");
    this.maxAllocation = numberOf(this.ask(CL.DEVICE_MAX_MEM_ALLOC_SIZE));
  }

  get usable(): boolean {
    return [CL.DEVICE_AVAILABLE, CL.DEVICE_COMPILER_AVAILABLE].every((name) => numberOf(this.ask(name)));
  }

  target(options: DeviceOptions): Target {
    const schedule = options.schedule === "auto" ? this.kind : options.schedule;
    const nativeLanes = numberOf(this.ask(CL.DEVICE_NATIVE_VECTOR_WIDTH_FLOAT));
    const units = numberOf(this.ask(CL.DEVICE_MAX_COMPUTE_UNITS));
    const [maxWidth] = wordsOf(this.cl, this.ask(CL.DEVICE_MAX_WORK_ITEM_SIZES));
    return {
      ...speaking("opencl"),
      schedule,
      lanes: schedule === "gpu" ? 1 : ([16, 8].find((lanes) => lanes <= nativeLanes) ?? 4),
      workers: this.kind === "cpu" ? Math.min(units, options.numThreads || units) : units,
      maxGroupSize: Math.min(numberOf(this.ask(CL.DEVICE_MAX_WORK_GROUP_SIZE)), Number(maxWidth)),
      localMemoryBytes: numberOf(this.ask(CL.DEVICE_LOCAL_MEM_SIZE)) - RESERVED_LOCAL_BYTES,
      f64: this.f64,
    };
  }

  private ask(name: number): Question {
    return ask(this.cl.clGetDeviceInfo, this.handle, name);
  }
}

type Lister = (room: number, into: Uint8Array | null, count: number[] | null) => Promise<number>;

/** The first of these calls loads the drivers, which is slow. */
async function list(cl: OpenCL, lister: Lister): Promise<{ status: number; handles: Handle[] }> {
  const count = [0];
  const counted = await lister(0, null, count);
  if (counted !== CL.SUCCESS || count[0] === 0) return { status: counted, handles: [] };
  const bytes = new Uint8Array(count[0] * cl.pointerBytes);
  const status = await lister(count[0], bytes, null);
  return { status, handles: status === CL.SUCCESS ? wordsIn(cl, bytes.buffer) : [] };
}

/** GPUs come first. One broken driver does not hide the devices of another. */
export async function findHardware(cl: OpenCL): Promise<Hardware[]> {
  const platforms = await list(cl, (...args) => cl.offLoop(cl.clGetPlatformIDs, args, "compiles"));
  if (platforms.status !== CL.PLATFORM_NOT_FOUND_KHR) check(platforms.status, "list its platforms");
  const found: Hardware[] = [];
  const reasons: string[] = [];
  for (const platform of platforms.handles) {
    const { status, handles } = await list(cl, (...args) =>
      cl.offLoop(cl.clGetDeviceIDs, [platform, CL.DEVICE_TYPE_ALL, ...args], "compiles"),
    );
    if (status !== CL.SUCCESS) reasons.push(` A driver answered ${statusName(status)}.`);
    for (const handle of handles) {
      try {
        const hardware = new Hardware(cl, handle);
        if (hardware.usable) found.push(hardware);
      } catch (error) {
        if (!(error instanceof DeviceError)) throw error;
        reasons.push(` ${error.message}`);
      }
    }
  }
  if (found.length === 0)
    throw new DeviceError(`There is no OpenCL device.${reasons.join("")} ${DRIVER_HINT}`);
  return found.sort((a, b) => Number(b.kind === "gpu") - Number(a.kind === "gpu"));
}
