// The settings that only an OpenCL library has.

#ifndef KENAZ_LIBRARY_OPENCL_CONFIG_H
#define KENAZ_LIBRARY_OPENCL_CONFIG_H

#include "library-opencl-choice.h"

#define STRING_SETTER(name, which)                                                                           \
  void kenaz_context_config_##name(struct kenaz_context_config *cfg, const char *string) {                   \
    config_set_string(cfg, which, string);                                                                   \
  }
STRING_SETTER(set_platform, PLATFORM_PATTERN)
STRING_SETTER(set_device, DEVICE_PATTERN)
STRING_SETTER(set_program, PROGRAM_SOURCE)
STRING_SETTER(dump_program_to, DUMP_PROGRAM_TO)
STRING_SETTER(load_program_from, LOAD_PROGRAM_FROM)
STRING_SETTER(dump_binary_to, DUMP_BINARY_TO)
STRING_SETTER(load_binary_from, LOAD_BINARY_FROM)

#define DEFAULT_SETTER(name, class)                                                                          \
  void kenaz_context_config_##name(struct kenaz_context_config *cfg, int size) {                             \
    SET_LOCKED(cfg, class_defaults[class], size > 0 ? size : 0);                                             \
  }
DEFAULT_SETTER(set_default_threshold, CLASS_THRESHOLD)
DEFAULT_SETTER(set_default_num_groups, CLASS_NUM_GROUPS)
DEFAULT_SETTER(set_default_grid_size, CLASS_NUM_GROUPS)

#define IDLE_SETTER(name)                                                                                    \
  void kenaz_context_config_##name(struct kenaz_context_config *cfg, int value) { (void)cfg, (void)value; }
IDLE_SETTER(set_default_group_size)
IDLE_SETTER(set_default_thread_block_size)
IDLE_SETTER(set_default_tile_size)
IDLE_SETTER(set_default_reg_tile_size)
IDLE_SETTER(set_default_registers)
IDLE_SETTER(set_default_cache)
IDLE_SETTER(set_unified_memory)

void kenaz_context_config_set_command_queue(struct kenaz_context_config *cfg, cl_command_queue queue) {
  SET_LOCKED(cfg, queue, queue);
}

void kenaz_context_config_add_build_option(struct kenaz_context_config *cfg, const char *option) {
  pthread_mutex_lock(&cfg->lock);
  char **options = &cfg->strings[BUILD_OPTIONS];
  struct rope rope = {0};
  rope_add(&rope, "%s %s", *options ? *options : "", option ? option : "");
  free(*options);
  if (!(*options = rope_finish(&rope))) cfg->incomplete = true;
  pthread_mutex_unlock(&cfg->lock);
}

const char *kenaz_context_config_get_program(struct kenaz_context_config *cfg) {
  pthread_mutex_lock(&cfg->lock);
  const char *source = cfg->strings[PROGRAM_SOURCE];
  pthread_mutex_unlock(&cfg->lock);
  return source ? source : this_program.source;
}

void kenaz_context_config_list_devices(struct kenaz_context_config *cfg) {
  (void)cfg;
  print_hardware();
}

// An answer that is no device's number leaves the config as it was.
void kenaz_context_config_select_device_interactively(struct kenaz_context_config *cfg) {
  const int count = print_hardware();
  printf("The number of the device to use: ");
  fflush(stdout);
  char line[32];
  int number;
  if (!fgets(line, sizeof line, stdin) || sscanf(line + (*line == '#'), "%4d", &number) != 1 || number < 0 ||
      number >= count)
    return;
  snprintf(line, sizeof line, "#%d", number);
  config_set_string(cfg, PLATFORM_PATTERN, NULL);
  config_set_string(cfg, DEVICE_PATTERN, line);
}

#endif
