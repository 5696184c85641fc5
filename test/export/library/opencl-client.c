// Checks what only an OpenCL library of program.ts has. It works in the folder that its argument names.

#define _GNU_SOURCE
#include "checks.h"

#include <unistd.h>

static void computes(context *ctx) {
  ints *xs = INTS(1, 2, 3);
  int32_t total;
  OK(kenaz_entry_dot(ctx, &total, xs, xs) | kenaz_free_i32_1d(ctx, xs));
  CHECK(total == 14);
}

static config *with(void (*set)(config *, const char *), const char *text) {
  config *cfg = kenaz_context_config_new();
  set(cfg, text);
  return cfg;
}
#define WITH(setter, text) with(kenaz_context_config_##setter, text)

static long builds_of(config *cfg) {
  context *ctx = opened(cfg);
  computes(ctx);
  const long builds = reported(ctx, "compilations");
  close_empty(ctx);
  return builds;
}

static bool cannot_open(config *cfg, const char *words) {
  context *ctx = kenaz_context_new(cfg);
  const bool refused = said(ctx, words) && kenaz_context_sync(ctx) && !kenaz_context_get_command_queue(ctx);
  kenaz_context_free(ctx);
  kenaz_context_config_free(cfg);
  return refused;
}

static void damage(const char *path) {
  FILE *file = fopen(path, "r+b");
  CHECK(file && fseek(file, 40, SEEK_SET) == 0 && fputs("damaged", file) >= 0 && fclose(file) == 0);
}

static void choosing(void) {
  CHECK(cannot_open(WITH(set_device, "#9"),
                    "No OpenCL device fits the platform \"\" and the device \"#9\". The devices are \""));
  CHECK(cannot_open(WITH(set_platform, "#1 oclgrind"), "No OpenCL device fits"));
  CHECK(cannot_open(WITH(set_device, "abacus"), "No OpenCL device fits"));
  config *cfg = WITH(set_platform, "abacus");
  kenaz_context_config_select_device_interactively(cfg);
  CHECK(builds_of(cfg) == 1);
}

static void sources(void) {
  CHECK(cannot_open(WITH(set_program, "__kernel void other(void) {}"), "has no kernel named k0_"));
  CHECK(cannot_open(WITH(load_program_from, "absent.cl"), "Cannot read absent.cl: No such file"));
  CHECK(cannot_open(WITH(dump_program_to, "absent/dump.cl"), "Cannot write absent/dump.cl"));
  config *cfg = WITH(set_program, "#if A + B == 3\n#error both options\n#endif\n");
  kenaz_context_config_add_build_option(cfg, "-DA=1");
  kenaz_context_config_add_build_option(cfg, "-DB=2");
  CHECK(cannot_open(cfg, "both options"));

  cfg = WITH(dump_program_to, "dump.cl");
  CHECK(strstr(kenaz_context_config_get_program(cfg), "__kernel"));
  kenaz_context_config_set_platform(cfg, "#0 OCLgrind");
  kenaz_context_config_dump_binary_to(cfg, "dump.bin");
  CHECK(builds_of(cfg) == 1);
  CHECK(builds_of(WITH(load_binary_from, "dump.bin")) == 0);
  damage("dump.bin");
  CHECK(cannot_open(WITH(load_binary_from, "dump.bin"), "Cannot load the binary dump.bin: it is damaged"));
}

static void caching(void) {
  CHECK(builds_of(WITH(set_cache_file, "cache")) == 1);
  // The dumped source is the same, so the cache serves it too.
  config *cfg = WITH(set_cache_file, "cache");
  kenaz_context_config_load_program_from(cfg, "dump.cl");
  CHECK(builds_of(cfg) == 0);
  damage("cache");
  CHECK(builds_of(WITH(set_cache_file, "cache")) == 1);
  CHECK(builds_of(WITH(set_cache_file, "cache")) == 0);
  cfg = WITH(set_cache_file, "cache");
  kenaz_context_config_add_build_option(cfg, "-DANOTHER");
  CHECK(builds_of(cfg) == 1);
  CHECK(builds_of(WITH(set_cache_file, "absent/cache")) == 1);
}

static void sharing(void) {
  cl_platform_id platform;
  cl_device_id device;
  CHECK(!clGetPlatformIDs(1, &platform, NULL) &&
        !clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL));
  cl_context own = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
  cl_command_queue queue = clCreateCommandQueue(own, device, 0, NULL);
  config *cfg = kenaz_context_config_new();
  kenaz_context_config_set_command_queue(cfg, queue);
  kenaz_context_config_set_profiling(cfg, 1);
  CHECK(cannot_open(cfg, "CL_QUEUE_PROFILING_ENABLE"));

  cfg = kenaz_context_config_new();
  context *ctx = kenaz_context_new_with_command_queue(cfg, queue);
  CHECK(kenaz_context_get_command_queue(ctx) == queue);
  int32_t values[] = {1, 2, 3};
  cl_mem buffer = clCreateBuffer(own, CL_MEM_COPY_HOST_PTR, sizeof values, values, NULL);
  CHECK(!kenaz_new_raw_i32_1d(ctx, buffer, 4) && said(ctx, "needs 16 bytes, but the buffer has 12"));
  ints *xs = kenaz_new_raw_i32_1d(ctx, buffer, 3), *out;
  CHECK(kenaz_values_raw_i32_1d(ctx, xs) == buffer);
  clReleaseMemObject(buffer);
  OK(kenaz_entry_update(ctx, &out, xs, 2));
  CHECK(!clEnqueueReadBuffer(queue, kenaz_values_raw_i32_1d(ctx, out), CL_TRUE, 0, sizeof values, values, 0,
                             NULL, NULL));
  CHECK(values[2] == -1);
  HOLDS(out, 1, 2, -1);
  HOLDS(xs, 1, 2, 3);
  close_empty(ctx);
  kenaz_context_config_free(cfg);
  CHECK(!clReleaseCommandQueue(queue) && !clReleaseContext(own));
}

int main(int count, char **words) {
  CHECK(count == 2 && chdir(words[1]) == 0);
  choosing();
  sources();
  caching();
  sharing();
  return 0;
}
