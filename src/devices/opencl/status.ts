// Turns OpenCL's status codes into errors.

import { DeviceError, OutOfMemoryError } from "../../errors.js";
import { CL } from "./constants.js";

const NAMES: Readonly<Record<string, string>> = {
  "-1": "DEVICE_NOT_FOUND",
  "-2": "DEVICE_NOT_AVAILABLE",
  "-3": "COMPILER_NOT_AVAILABLE",
  "-4": "MEM_OBJECT_ALLOCATION_FAILURE",
  "-5": "OUT_OF_RESOURCES",
  "-6": "OUT_OF_HOST_MEMORY",
  "-7": "PROFILING_INFO_NOT_AVAILABLE",
  "-8": "MEM_COPY_OVERLAP",
  "-11": "BUILD_PROGRAM_FAILURE",
  "-12": "MAP_FAILURE",
  "-13": "MISALIGNED_SUB_BUFFER_OFFSET",
  "-14": "EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST",
  "-30": "INVALID_VALUE",
  "-32": "INVALID_PLATFORM",
  "-33": "INVALID_DEVICE",
  "-34": "INVALID_CONTEXT",
  "-35": "INVALID_QUEUE_PROPERTIES",
  "-36": "INVALID_COMMAND_QUEUE",
  "-38": "INVALID_MEM_OBJECT",
  "-42": "INVALID_BINARY",
  "-43": "INVALID_BUILD_OPTIONS",
  "-44": "INVALID_PROGRAM",
  "-45": "INVALID_PROGRAM_EXECUTABLE",
  "-46": "INVALID_KERNEL_NAME",
  "-48": "INVALID_KERNEL",
  "-49": "INVALID_ARG_INDEX",
  "-50": "INVALID_ARG_VALUE",
  "-51": "INVALID_ARG_SIZE",
  "-52": "INVALID_KERNEL_ARGS",
  "-54": "INVALID_WORK_GROUP_SIZE",
  "-55": "INVALID_WORK_ITEM_SIZE",
  "-58": "INVALID_EVENT",
  "-59": "INVALID_OPERATION",
  "-61": "INVALID_BUFFER_SIZE",
  "-63": "INVALID_GLOBAL_WORK_SIZE",
};

const OUT_OF_MEMORY: readonly number[] = [-4, -6, -61];

export function statusName(status: number): string {
  return status in NAMES ? `CL_${NAMES[status]}` : `error ${status}`;
}

/** `task` completes "OpenCL could not …". */
export function check(status: number, task: string): void {
  if (status === CL.SUCCESS) return;
  const Failure = OUT_OF_MEMORY.includes(status) ? OutOfMemoryError : DeviceError;
  throw new Failure(`OpenCL could not ${task}: ${statusName(status)}.`);
}

/** Checks a call that gives its status through its last parameter. */
export function created<T>(task: string, create: (status: number[]) => T): T {
  const status = [0];
  const result = create(status);
  check(status[0], task);
  return result;
}
