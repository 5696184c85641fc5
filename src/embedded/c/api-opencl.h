#include "api.h"

#ifndef KENAZ_BACKEND_opencl
#define KENAZ_BACKEND_opencl

#ifndef CL_TARGET_OPENCL_VERSION
#define CL_TARGET_OPENCL_VERSION 120
#endif
#ifndef CL_USE_DEPRECATED_OPENCL_1_2_APIS
#define CL_USE_DEPRECATED_OPENCL_1_2_APIS
#endif
#ifdef __APPLE__
#define CL_SILENCE_DEPRECATION
#include <OpenCL/cl.h>
#else
#include <CL/cl.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

// Part of a name, "#k" for the k-th from 0, or "#k part". Without a choice, the first GPU is used, or else
// any device.
void kenaz_context_config_set_platform(struct kenaz_context_config *cfg, const char *pattern);
void kenaz_context_config_set_device(struct kenaz_context_config *cfg, const char *pattern);
// Both print the devices to standard output. The second reads a number from standard input.
void kenaz_context_config_list_devices(struct kenaz_context_config *cfg);
void kenaz_context_config_select_device_interactively(struct kenaz_context_config *cfg);

// Works on the caller's queue, which must run its commands in order, and so on that queue's device and
// cl_context.
void kenaz_context_config_set_command_queue(struct kenaz_context_config *cfg, cl_command_queue queue);
struct kenaz_context *kenaz_context_new_with_command_queue(struct kenaz_context_config *cfg,
                                                           cl_command_queue queue);
cl_command_queue kenaz_context_get_command_queue(struct kenaz_context *ctx);

void kenaz_context_config_add_build_option(struct kenaz_context_config *cfg, const char *option);
// The kernels' source. It lasts until the config is freed or given another.
const char *kenaz_context_config_get_program(struct kenaz_context_config *cfg);
void kenaz_context_config_set_program(struct kenaz_context_config *cfg, const char *source);
// The same, by way of a file that kenaz_context_new writes or reads.
void kenaz_context_config_dump_program_to(struct kenaz_context_config *cfg, const char *path);
void kenaz_context_config_load_program_from(struct kenaz_context_config *cfg, const char *path);
// The driver's binary, followed by a checksum.
void kenaz_context_config_dump_binary_to(struct kenaz_context_config *cfg, const char *path);
void kenaz_context_config_load_binary_from(struct kenaz_context_config *cfg, const char *path);

// For each tuning parameter of a class that has no value of its own. A grid size is a number of groups.
void kenaz_context_config_set_default_threshold(struct kenaz_context_config *cfg, int size);
void kenaz_context_config_set_default_num_groups(struct kenaz_context_config *cfg, int size);
void kenaz_context_config_set_default_grid_size(struct kenaz_context_config *cfg, int size);

// These change nothing, and are here for clients of Futhark's API. Group and tile sizes are chosen at
// generation.
void kenaz_context_config_set_default_group_size(struct kenaz_context_config *cfg, int size);
void kenaz_context_config_set_default_thread_block_size(struct kenaz_context_config *cfg, int size);
void kenaz_context_config_set_default_tile_size(struct kenaz_context_config *cfg, int size);
void kenaz_context_config_set_default_reg_tile_size(struct kenaz_context_config *cfg, int size);
void kenaz_context_config_set_default_registers(struct kenaz_context_config *cfg, int size);
void kenaz_context_config_set_default_cache(struct kenaz_context_config *cfg, int size);
void kenaz_context_config_set_unified_memory(struct kenaz_context_config *cfg, int flag);

#ifdef __cplusplus
}
#endif

#endif
