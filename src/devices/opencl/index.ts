// OpenCL, through the system's loader. Nothing native is loaded until a device is asked for.

import { ArgumentError } from "../../errors.js";
import type { Candidate, Driver } from "../device.js";
import { isGranted } from "../permissions.js";
import { loadOpenCL, type Handle } from "./binding.js";
import { pointerFrom } from "./buffers.js";
import { CL } from "./constants.js";
import { OpenCLDevice } from "./device.js";
import { findHardware, Hardware } from "./hardware.js";
import { ask, handleOf, numberOf, type Question } from "./info.js";
import { check, created } from "./status.js";

let found: Promise<Hardware[]> | undefined;

/** One for each device, kept for good: a driver sets up its compiler anew for each context, slowly. */
const contexts = new Map<Hardware, Promise<Handle>>();

async function createContext({ cl, handle, platformHandle }: Hardware): Promise<Handle> {
  const [properties, status] = [cl.words(CL.CONTEXT_PLATFORM, platformHandle, 0), [0]];
  const context = await cl.offLoop(
    cl.clCreateContext,
    [properties, 1, cl.words(handle), null, null, status],
    "compiles",
  );
  check(status[0], "create a context");
  return context;
}

function contextFor(hardware: Hardware): Promise<Handle> {
  const context = contexts.get(hardware) ?? createContext(hardware);
  contexts.set(hardware, context);
  context.catch(() => contexts.delete(hardware));
  return context;
}

function candidate({ platform, device, kind, f64 }: Hardware, open: Candidate["open"]): Candidate {
  return { platform, device, kind, f64, open };
}

async function candidates(): Promise<Candidate[]> {
  const cl = await loadOpenCL();
  return (await (found ??= cl.alone(() => findHardware(cl)))).map((hardware) =>
    candidate(hardware, async (options) => {
      const context = await contextFor(hardware);
      const properties = options.profiling ? CL.QUEUE_PROFILING_ENABLE : 0;
      const queue = created("create a queue", (status) =>
        cl.clCreateCommandQueue(context, hardware.handle, properties, status),
      );
      return new OpenCLDevice(hardware, context, queue, options);
    }),
  );
}

async function adopt(handle: unknown): Promise<Candidate> {
  const queue = pointerFrom(handle, "cl_command_queue");
  const cl = await loadOpenCL();
  const about = (name: number): Question => ask(cl.clGetCommandQueueInfo, queue, name);
  if (about(CL.QUEUE_PROPERTIES)(0, null, [0]) !== CL.SUCCESS) {
    throw new ArgumentError("The commandQueue is not a cl_command_queue.");
  }
  const properties = numberOf(about(CL.QUEUE_PROPERTIES));
  if (properties & CL.QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE) {
    throw new ArgumentError("The commandQueue runs commands out of order. Give one that runs them in order.");
  }
  const hardware = new Hardware(cl, handleOf(about(CL.QUEUE_DEVICE)));
  return candidate(hardware, async (options) => {
    if (options.profiling && !(properties & CL.QUEUE_PROFILING_ENABLE)) {
      throw new ArgumentError(
        "Profiling needs a commandQueue that was created with CL_QUEUE_PROFILING_ENABLE.",
      );
    }
    const context = handleOf(about(CL.QUEUE_CONTEXT));
    check(cl.clRetainCommandQueue(queue), "retain the commandQueue");
    return new OpenCLDevice(hardware, context, queue, options);
  });
}

function unpermitted(): string | undefined {
  const isAllowed = isGranted({ name: "ffi" }) && isGranted({ name: "read" });
  return isAllowed ? undefined : "In Deno, OpenCL needs --allow-ffi and --allow-read.";
}

export const driver: Driver = { candidates, unpermitted, adopt };
