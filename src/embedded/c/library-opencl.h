// An OpenCL device: one queue that runs its commands in order.

#ifndef KENAZ_LIBRARY_OPENCL_H
#define KENAZ_LIBRARY_OPENCL_H

#include "library-opencl-build.h"
#include "library-opencl-config.h"

enum {
  // With more commands than this outstanding the host waits, so that the driver's lists stay short.
  MOST_COMMANDS = 1024,
  // PoCL compiles a kernel a second time for a launch of more threads than this, which groups of one never
  // need.
  MOST_CPU_THREADS = 65534,
  CLAIMED_BYTES = 64 << 10
};

SHARED int create_queue(struct kenaz_context *ctx) {
  struct device *device = ctx->device;
  PASS_ON(choose_hardware(ctx, &device->hardware));
  const cl_context_properties properties[] = {CL_CONTEXT_PLATFORM,
                                              (cl_context_properties)device->hardware.platform, 0};
  cl_int status;
  device->context = clCreateContext(properties, 1, &device->hardware.id, NULL, NULL, &status);
  PASS_ON(driver_did(ctx, status, "create a context"));
  device->queue = clCreateCommandQueue(device->context, device->hardware.id,
                                       ctx->profiling ? CL_QUEUE_PROFILING_ENABLE : 0, &status);
  return driver_did(ctx, status, "create a queue");
}

SHARED int adopt_queue(struct kenaz_context *ctx, cl_command_queue queue) {
  struct device *device = ctx->device;
  const char *task = "use the command queue";
  cl_command_queue_properties properties;
  cl_device_id id;
  cl_context context;
  PASS_ON(driver_did(ctx, ASK(clGetCommandQueueInfo, queue, CL_QUEUE_PROPERTIES, properties), task));
  if (properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE)
    return REFUSAL(ctx, "The command queue runs commands out of order. Give one that runs them in order.");
  if (ctx->profiling && !(properties & CL_QUEUE_PROFILING_ENABLE))
    return REFUSAL(ctx, "Profiling needs a command queue that was created with CL_QUEUE_PROFILING_ENABLE.");
  PASS_ON(driver_did(ctx, ASK(clGetCommandQueueInfo, queue, CL_QUEUE_DEVICE, id), task));
  PASS_ON(driver_did(ctx, describe_hardware(id, &device->hardware), task));
  PASS_ON(driver_did(ctx, ASK(clGetCommandQueueInfo, queue, CL_QUEUE_CONTEXT, context), task));
  PASS_ON(driver_did(ctx, clRetainContext(context), task));
  device->context = context;
  PASS_ON(driver_did(ctx, clRetainCommandQueue(queue), task));
  device->queue = queue;
  return KENAZ_SUCCESS;
}

SHARED int measure_device(struct kenaz_context *ctx) {
  const struct hardware *hardware = &ctx->device->hardware;
  cl_uint units = 1;
  cl_ulong largest = 0;
  cl_device_fp_config doubles = 0;
  ASK(clGetDeviceInfo, hardware->id, CL_DEVICE_MAX_COMPUTE_UNITS, units);
  ASK(clGetDeviceInfo, hardware->id, CL_DEVICE_DOUBLE_FP_CONFIG, doubles);
  PASS_ON(driver_did(ctx, ASK(clGetDeviceInfo, hardware->id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, largest),
                     "describe its device"));
  ctx->workers = units > 0 ? (int32_t)units : 1;
  ctx->largest_block = largest < SIZE_MAX / 2 ? (size_t)largest : SIZE_MAX / 2;
  if (doubles || !this_program.needs_f64) return KENAZ_SUCCESS;
  return REFUSAL(ctx, "This library uses f64, which %s lacks.", hardware->name);
}

SHARED int device_open(struct kenaz_context *ctx, void *queue) {
  struct device *device = ctx->device = calloc(1, sizeof *device);
  if (!device || !(device->kernels = calloc((size_t)this_program.kernel_count + 1, sizeof(cl_kernel))))
    return NO_HOST_MEMORY(ctx);
  PASS_ON(queue ? adopt_queue(ctx, queue) : create_queue(ctx));
  context_log(ctx, "Using %s (%s).", device->hardware.name, device->hardware.platform_name);
  PASS_ON(measure_device(ctx));
  PASS_ON(build_program(ctx));
  for (int k = 0; k < this_program.kernel_count; k++) PASS_ON(find_kernel(ctx, k));
  return KENAZ_SUCCESS;
}

SHARED void device_close(struct device *device) {
  if (!device) return;
  // Drivers crash if the process exits while their threads compile or run a kernel.
  if (device->queue) clFinish(device->queue);
  for (int k = 0; device->kernels && device->kernels[k]; k++) clReleaseKernel(device->kernels[k]);
  if (device->program) clReleaseProgram(device->program);
  if (device->queue) clReleaseCommandQueue(device->queue);
  if (device->context) clReleaseContext(device->context);
  free(device->kernels);
  free(device);
}

// It never changes, so this needs no lock.
cl_command_queue kenaz_context_get_command_queue(struct kenaz_context *ctx) {
  return ctx->opened ? ctx->device->queue : NULL;
}

SHARED int device_sync(struct kenaz_context *ctx) {
  ctx->device->queued = 0;
  return driver_did(ctx, clFinish(ctx->device->queue), "finish its work");
}

SHARED int command_queued(struct kenaz_context *ctx, cl_int status, const char *task) {
  PASS_ON(driver_did(ctx, status, task));
  return ++ctx->device->queued < MOST_COMMANDS ? KENAZ_SUCCESS : device_sync(ctx);
}

SHARED cl_int fill_with_zeros(const struct device *device, cl_mem memory, size_t bytes) {
  static const cl_uchar zero = 0;
  return clEnqueueFillBuffer(device->queue, memory, &zero, sizeof zero, 0, bytes, 0, NULL, NULL);
}

SHARED void *device_allocate(struct kenaz_context *ctx, size_t bytes) {
  cl_int status;
  const cl_mem memory = clCreateBuffer(ctx->device->context, CL_MEM_READ_WRITE, bytes, NULL, &status);
  if (status != CL_SUCCESS) return NULL;
  // A driver may find that it has no room only when the memory is first used.
  if (bytes <= CLAIMED_BYTES || fill_with_zeros(ctx->device, memory, 4) == CL_SUCCESS) return memory;
  clReleaseMemObject(memory);
  return NULL;
}

SHARED int device_borrow(struct kenaz_context *ctx, void *memory, size_t bytes) {
  const char *task = "use the buffer";
  size_t size;
  cl_context context;
  PASS_ON(driver_did(ctx, ASK(clGetMemObjectInfo, memory, CL_MEM_SIZE, size), task));
  PASS_ON(driver_did(ctx, ASK(clGetMemObjectInfo, memory, CL_MEM_CONTEXT, context), task));
  if (context != ctx->device->context) return REFUSAL(ctx, "The buffer belongs to another cl_context.");
  if (size < bytes) return REFUSAL(ctx, "The array needs %zu bytes, but the buffer has %zu.", bytes, size);
  return driver_did(ctx, clRetainMemObject(memory), task);
}

SHARED void device_release(void *memory, bool borrowed) {
  (void)borrowed;
  clReleaseMemObject(memory);
}

SHARED int device_write(struct kenaz_context *ctx, void *to, const void *from, size_t bytes) {
  return driver_did(ctx, clEnqueueWriteBuffer(ctx->device->queue, to, CL_TRUE, 0, bytes, from, 0, NULL, NULL),
                    "write to a buffer");
}

SHARED int device_read(struct kenaz_context *ctx, void *to, void *from, size_t offset, size_t bytes) {
  ctx->device->queued = 0;
  return driver_did(ctx,
                    clEnqueueReadBuffer(ctx->device->queue, from, CL_TRUE, offset, bytes, to, 0, NULL, NULL),
                    "read a buffer");
}

SHARED int device_copy(struct kenaz_context *ctx, void *to, void *from, size_t offset, size_t bytes) {
  return command_queued(ctx,
                        clEnqueueCopyBuffer(ctx->device->queue, from, to, offset, 0, bytes, 0, NULL, NULL),
                        "copy a buffer");
}

SHARED int device_clear(struct kenaz_context *ctx, void *memory, size_t bytes) {
  return command_queued(ctx, fill_with_zeros(ctx->device, memory, bytes), "clear a buffer");
}

// Waits for the event, and releases it.
SHARED int add_time_of(struct kenaz_context *ctx, cl_event event, double *microseconds) {
  cl_ulong start = 0, end = 0;
  const cl_int status = clWaitForEvents(1, &event);
  ASK(clGetEventProfilingInfo, event, CL_PROFILING_COMMAND_START, start);
  ASK(clGetEventProfilingInfo, event, CL_PROFILING_COMMAND_END, end);
  clReleaseEvent(event);
  if (end > start) *microseconds += (double)(end - start) / 1000;
  return driver_did(ctx, status, "run a kernel");
}

SHARED int device_launch(struct kenaz_context *ctx, int kernel, const kernel_argument *args, int32_t groups,
                         double work, double *microseconds) {
  (void)work;
  const struct device *device = ctx->device;
  const struct kernel_info *info = &this_program.kernels[kernel];
  for (int k = 0; k < info->buffers || info->scalars[k - info->buffers]; k++) {
    const size_t bytes =
        k < info->buffers ? sizeof(cl_mem) : (size_t)(info->scalars[k - info->buffers] - '0');
    PASS_ON(driver_did(ctx, clSetKernelArg(device->kernels[kernel], (cl_uint)k, bytes, &args[k]),
                       "set a kernel's argument"));
  }
  // A kernel gives the same answer for any number of groups.
  const int32_t most =
      info->group_size == 1 && !device->hardware.is_gpu ? MOST_CPU_THREADS : INT32_MAX / info->group_size;
  const size_t local = (size_t)info->group_size, global = local * (size_t)(groups < most ? groups : most);
  cl_event event = NULL;
  const cl_int status = clEnqueueNDRangeKernel(device->queue, device->kernels[kernel], 1, NULL, &global,
                                               &local, 0, NULL, microseconds ? &event : NULL);
  return event ? add_time_of(ctx, event, microseconds) : command_queued(ctx, status, "run a kernel");
}

#endif
