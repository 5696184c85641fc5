// Building a library's kernels: from their source, from the caller's files, or from the cache file.

#ifndef KENAZ_LIBRARY_OPENCL_BUILD_H
#define KENAZ_LIBRARY_OPENCL_BUILD_H

#include "library-files.h"
#include "library-opencl-calls.h"

// Drivers print their warnings, and may compile for an older version unless told.
SHARED char *build_options(const struct kenaz_context *ctx) {
  struct rope rope = {0};
  rope_add(&rope, "-cl-std=CL1.2 -w");
  for (const struct workaround *at = this_program.workarounds; at && at->platform; at++)
    if (strcmp(at->platform, ctx->device->hardware.platform_name) == 0) rope_add(&rope, " %s", at->options);
  if (ctx->cfg->strings[BUILD_OPTIONS]) rope_add(&rope, "%s", ctx->cfg->strings[BUILD_OPTIONS]);
  return rope_finish(&rope);
}

SHARED uint64_t cache_key(const struct hardware *hardware, const char *source, const char *options) {
  char device_version[NAME_BYTES] = "", driver_version[NAME_BYTES] = "";
  ASK(clGetDeviceInfo, hardware->id, CL_DEVICE_VERSION, device_version);
  ASK(clGetDeviceInfo, hardware->id, CL_DRIVER_VERSION, driver_version);
  const char *parts[] = {source,         options,        hardware->platform_name,
                         hardware->name, device_version, driver_version};
  uint64_t key = FIRST_HASH;
  for (size_t k = 0; k < sizeof parts / sizeof *parts; k++) key = hash_string(key, parts[k]);
  return key;
}

SHARED int refuse_build(struct kenaz_context *ctx, cl_int status) {
  const struct device *device = ctx->device;
  size_t bytes = 0;
  clGetProgramBuildInfo(device->program, device->hardware.id, CL_PROGRAM_BUILD_LOG, 0, NULL, &bytes);
  char *log = calloc(bytes + 1, 1);
  if (log)
    clGetProgramBuildInfo(device->program, device->hardware.id, CL_PROGRAM_BUILD_LOG, bytes, log, NULL);
  record_error(ctx, "OpenCL could not build the program: %s (%d).\n%s", status_name(status), (int)status,
               log ? log : "");
  free(log);
  return KENAZ_OTHER_ERROR;
}

SHARED int build_source(struct kenaz_context *ctx, const char *source, const char *options) {
  struct device *device = ctx->device;
  cl_int status;
  device->program = clCreateProgramWithSource(device->context, 1, &source, NULL, &status);
  PASS_ON(driver_did(ctx, status, "take the source"));
  ctx->compilations++;
  status = clBuildProgram(device->program, 1, &device->hardware.id, options, NULL, NULL);
  return status == CL_SUCCESS ? KENAZ_SUCCESS : refuse_build(ctx, status);
}

// Gives why the file is of no use, or NULL once the program is built.
SHARED const char *build_binary(struct device *device, const char *path, uint64_t key, const char *options) {
  size_t length;
  char *contents = whole_file(path, &length);
  if (!contents) return strerror(errno);
  const unsigned char *binary = (const unsigned char *)contents;
  cl_int status = CL_INVALID_BINARY;
  if ((length = sealed_length(key, contents, length)))
    device->program =
        clCreateProgramWithBinary(device->context, 1, &device->hardware.id, &length, &binary, NULL, &status);
  if (status == CL_SUCCESS)
    status = clBuildProgram(device->program, 1, &device->hardware.id, options, NULL, NULL);
  free(contents);
  if (status == CL_SUCCESS) return NULL;
  if (device->program) clReleaseProgram(device->program);
  device->program = NULL;
  return length ? "the driver refused it" : "it is damaged, or was built from something else";
}

// For the caller to free, or NULL. A program has a binary for each device of its cl_context.
SHARED unsigned char *program_binary(const struct device *device, size_t *length) {
  cl_uint count = 0, own = 0;
  if (ASK(clGetProgramInfo, device->program, CL_PROGRAM_NUM_DEVICES, count) != CL_SUCCESS || count == 0)
    return NULL;
  cl_device_id ids[count];
  size_t sizes[count];
  unsigned char *binaries[count];
  if (ASK(clGetProgramInfo, device->program, CL_PROGRAM_DEVICES, ids) != CL_SUCCESS) return NULL;
  if (ASK(clGetProgramInfo, device->program, CL_PROGRAM_BINARY_SIZES, sizes) != CL_SUCCESS) return NULL;
  bool whole = true;
  for (cl_uint k = 0; k < count; k++) {
    if (ids[k] == device->hardware.id) own = k;
    whole = (binaries[k] = malloc(sizes[k] + 1)) && whole;
  }
  whole = whole && sizes[own] > 0 &&
          ASK(clGetProgramInfo, device->program, CL_PROGRAM_BINARIES, binaries) == CL_SUCCESS;
  for (cl_uint k = 0; k < count; k++)
    if (k != own || !whole) free(binaries[k]);
  *length = sizes[own];
  return whole ? binaries[own] : NULL;
}

// Gives why it could not, or NULL.
SHARED const char *save_binary(const struct device *device, const char *path, uint64_t key, bool is_cache) {
  size_t length;
  unsigned char *binary = program_binary(device, &length);
  if (!binary) return "the driver gives no binary";
  const struct seal seal = seal_for(key, binary, length);
  const bool saved = is_cache ? replace_file(path, binary, length, &seal)
                              : fill_file(fopen(path, "wb"), binary, length, &seal);
  const char *problem = saved ? NULL : strerror(errno);
  free(binary);
  return problem;
}

// A cache that fails costs only time.
SHARED int build_cached(struct kenaz_context *ctx, const char *source, const char *options) {
  const char *path = ctx->cfg->strings[CACHE_FILE];
  if (!path) return build_source(ctx, source, options);
  const uint64_t key = cache_key(&ctx->device->hardware, source, options);
  const char *problem = build_binary(ctx->device, path, key, options);
  if (!problem) return KENAZ_SUCCESS;
  context_log(ctx, "Not using the cache file %s: %s.", path, problem);
  PASS_ON(build_source(ctx, source, options));
  if ((problem = save_binary(ctx->device, path, key, true)))
    context_log(ctx, "Cannot write the cache file %s: %s.", path, problem);
  return KENAZ_SUCCESS;
}

SHARED int build_with_files(struct kenaz_context *ctx, const char *source, const char *options) {
  char *const *paths = ctx->cfg->strings;
  if (paths[DUMP_PROGRAM_TO] && !fill_file(fopen(paths[DUMP_PROGRAM_TO], "wb"), source, strlen(source), NULL))
    return REFUSAL(ctx, "Cannot write %s: %s.", paths[DUMP_PROGRAM_TO], strerror(errno));
  // A binary may come from an edited source, but only from one with this library's kernels.
  const uint64_t key = hash_string(FIRST_HASH, this_program.source ? this_program.source : "");
  const char *problem;
  if (!paths[LOAD_BINARY_FROM])
    PASS_ON(build_cached(ctx, source, options));
  else if ((problem = build_binary(ctx->device, paths[LOAD_BINARY_FROM], key, options)))
    return REFUSAL(ctx, "Cannot load the binary %s: %s.", paths[LOAD_BINARY_FROM], problem);
  if (paths[DUMP_BINARY_TO] && (problem = save_binary(ctx->device, paths[DUMP_BINARY_TO], key, false)))
    return REFUSAL(ctx, "Cannot write %s: %s.", paths[DUMP_BINARY_TO], problem);
  return KENAZ_SUCCESS;
}

SHARED int build_program(struct kenaz_context *ctx) {
  const char *path = ctx->cfg->strings[LOAD_PROGRAM_FROM], *given = ctx->cfg->strings[PROGRAM_SOURCE];
  size_t length;
  char *loaded = path ? whole_file(path, &length) : NULL;
  if (path && !loaded) return REFUSAL(ctx, "Cannot read %s: %s.", path, strerror(errno));
  const char *source = loaded ? loaded : given ? given : this_program.source;
  char *options = build_options(ctx);
  const int code = options && source ? build_with_files(ctx, source, options) : NO_HOST_MEMORY(ctx);
  free(options);
  free(loaded);
  return code;
}

SHARED int find_kernel(struct kenaz_context *ctx, int index) {
  const struct device *device = ctx->device;
  const struct kernel_info *info = &this_program.kernels[index];
  cl_int status;
  const cl_kernel kernel = device->kernels[index] = clCreateKernel(device->program, info->name, &status);
  if (status == CL_INVALID_KERNEL_NAME)
    return REFUSAL(ctx, "The program has no kernel named %s.", info->name);
  PASS_ON(driver_did(ctx, status, "make a kernel"));
  const cl_uint expected = (cl_uint)info->buffers + (cl_uint)strlen(info->scalars);
  cl_uint found = expected;
  ASK(clGetKernelInfo, kernel, CL_KERNEL_NUM_ARGS, found);
  if (found != expected)
    return REFUSAL(ctx, "The kernel %s takes %u arguments, not %u.", info->name, found, expected);
  size_t most = (size_t)info->group_size;
  clGetKernelWorkGroupInfo(kernel, device->hardware.id, CL_KERNEL_WORK_GROUP_SIZE, sizeof most, &most, NULL);
  if (most >= (size_t)info->group_size) return KENAZ_SUCCESS;
  return REFUSAL(ctx,
                 "The kernel %s has groups of %d threads, but %s allows it %zu. Generate the library with "
                 "--default-group-size %zu.",
                 info->name, (int)info->group_size, device->hardware.name, most, most);
}

#endif
