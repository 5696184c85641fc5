// An open OpenCL device, and how the driver is asked things and its failures are told.

#ifndef KENAZ_LIBRARY_OPENCL_CALLS_H
#define KENAZ_LIBRARY_OPENCL_CALLS_H

#include "library-context.h"
#include "api-opencl.h"

enum { NAME_BYTES = 256 };

// A name that is too long for its field is left empty.
struct hardware {
  cl_platform_id platform;
  cl_device_id id;
  char platform_name[NAME_BYTES], name[NAME_BYTES];
  bool is_gpu;
};

struct device {
  struct hardware hardware;
  cl_context context;
  cl_command_queue queue;
  cl_program program;
  cl_kernel *kernels;
  // Commands since the last wait.
  int queued;
};

SHARED const char *status_name(cl_int status) {
#define STATUS_NAMED(name)                                                                                   \
  if (status == name) return #name
  STATUS_NAMED(CL_DEVICE_NOT_AVAILABLE);
  STATUS_NAMED(CL_COMPILER_NOT_AVAILABLE);
  STATUS_NAMED(CL_MEM_OBJECT_ALLOCATION_FAILURE);
  STATUS_NAMED(CL_OUT_OF_RESOURCES);
  STATUS_NAMED(CL_OUT_OF_HOST_MEMORY);
  STATUS_NAMED(CL_BUILD_PROGRAM_FAILURE);
  STATUS_NAMED(CL_INVALID_VALUE);
  STATUS_NAMED(CL_INVALID_COMMAND_QUEUE);
  STATUS_NAMED(CL_INVALID_MEM_OBJECT);
  STATUS_NAMED(CL_INVALID_BINARY);
  STATUS_NAMED(CL_INVALID_BUILD_OPTIONS);
  STATUS_NAMED(CL_INVALID_KERNEL_NAME);
  STATUS_NAMED(CL_INVALID_KERNEL_ARGS);
  STATUS_NAMED(CL_INVALID_WORK_GROUP_SIZE);
  return "an error";
}

// `task` completes "OpenCL could not".
SHARED int driver_did(struct kenaz_context *ctx, cl_int status, const char *task) {
  if (status == CL_SUCCESS) return KENAZ_SUCCESS;
  const bool no_room = status == CL_MEM_OBJECT_ALLOCATION_FAILURE || status == CL_OUT_OF_HOST_MEMORY;
  return FAILURE(ctx, no_room ? KENAZ_OUT_OF_MEMORY : KENAZ_OTHER_ERROR, "OpenCL could not %s: %s (%d).",
                 task, status_name(status), (int)status);
}

#define ASK(call, object, name, answer) call(object, name, sizeof(answer), &(answer), NULL)

SHARED cl_int describe_hardware(cl_device_id id, struct hardware *hardware) {
  *hardware = (struct hardware){.id = id};
  cl_device_type type = 0;
  const cl_int status = ASK(clGetDeviceInfo, id, CL_DEVICE_PLATFORM, hardware->platform);
  if (status != CL_SUCCESS) return status;
  ASK(clGetPlatformInfo, hardware->platform, CL_PLATFORM_NAME, hardware->platform_name);
  ASK(clGetDeviceInfo, id, CL_DEVICE_NAME, hardware->name);
  ASK(clGetDeviceInfo, id, CL_DEVICE_TYPE, type);
  // A simulator claims every type at once, and is not a GPU to prefer.
  hardware->is_gpu = !(type & CL_DEVICE_TYPE_CPU);
  return CL_SUCCESS;
}

#endif
