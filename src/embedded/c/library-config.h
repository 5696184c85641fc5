// Configs and tuning parameters. A context keeps its config alive, and reads the tuning from it on each call.

#ifndef KENAZ_LIBRARY_CONFIG_H
#define KENAZ_LIBRARY_CONFIG_H

#include "library-program.h"
#include "library-text.h"
#include "api.h"

#include <pthread.h>

enum config_number { WANTS_DEBUGGING, WANTS_PROFILING, WANTS_LOGGING, WANTED_THREADS, CONFIG_NUMBERS };

enum config_string {
  CACHE_FILE,
  PLATFORM_PATTERN,
  DEVICE_PATTERN,
  BUILD_OPTIONS,
  PROGRAM_SOURCE,
  DUMP_PROGRAM_TO,
  LOAD_PROGRAM_FROM,
  DUMP_BINARY_TO,
  LOAD_BINARY_FROM,
  CONFIG_STRINGS
};

struct kenaz_context_config {
  pthread_mutex_t lock;
  int holders;
  // Setters give no status, so one that finds no memory leaves the next context to fail.
  bool incomplete;
  int numbers[CONFIG_NUMBERS];
  char *strings[CONFIG_STRINGS];
  size_t memory_limit;
  void *queue;
  int32_t class_defaults[TUNING_CLASSES];
  int32_t tuning[];
};

struct kenaz_context_config *kenaz_context_config_new(void) {
  struct kenaz_context_config *cfg =
      calloc(1, sizeof *cfg + (size_t)this_program.rule_count * sizeof(int32_t));
  if (!cfg) return NULL;
  pthread_mutex_init(&cfg->lock, NULL);
  cfg->holders = 1;
  return cfg;
}

void kenaz_context_config_free(struct kenaz_context_config *cfg) {
  if (!cfg) return;
  pthread_mutex_lock(&cfg->lock);
  const bool last = --cfg->holders == 0;
  pthread_mutex_unlock(&cfg->lock);
  if (!last) return;
  for (int k = 0; k < CONFIG_STRINGS; k++) free(cfg->strings[k]);
  pthread_mutex_destroy(&cfg->lock);
  free(cfg);
}

#define SET_LOCKED(owner, field, value)                                                                      \
  (pthread_mutex_lock(&(owner)->lock), (owner)->field = (value), (void)pthread_mutex_unlock(&(owner)->lock))

SHARED void config_set_string(struct kenaz_context_config *cfg, enum config_string which,
                              const char *string) {
  char *copy = string ? copy_of_string(string) : NULL;
  pthread_mutex_lock(&cfg->lock);
  if (string && !copy) cfg->incomplete = true;
  free(cfg->strings[which]);
  cfg->strings[which] = copy;
  pthread_mutex_unlock(&cfg->lock);
}

void kenaz_context_config_set_debugging(struct kenaz_context_config *cfg, int flag) {
  SET_LOCKED(cfg, numbers[WANTS_DEBUGGING], flag);
}

void kenaz_context_config_set_profiling(struct kenaz_context_config *cfg, int flag) {
  SET_LOCKED(cfg, numbers[WANTS_PROFILING], flag);
}

void kenaz_context_config_set_logging(struct kenaz_context_config *cfg, int flag) {
  SET_LOCKED(cfg, numbers[WANTS_LOGGING], flag);
}

void kenaz_context_config_set_cache_file(struct kenaz_context_config *cfg, const char *path) {
  config_set_string(cfg, CACHE_FILE, path);
}

void kenaz_context_config_set_memory_limit(struct kenaz_context_config *cfg, size_t bytes) {
  SET_LOCKED(cfg, memory_limit, bytes);
}

int kenaz_context_config_set_tuning_param(struct kenaz_context_config *cfg, const char *name, size_t value) {
  static const struct {
    const char *name;
    enum tuning_class class;
  } defaults[] = {
      {"default_threshold", CLASS_THRESHOLD},          {"default_num_groups", CLASS_NUM_GROUPS},
      {"default_grid_size", CLASS_NUM_GROUPS},         {"default_group_size", CLASS_GROUP_SIZE},
      {"default_thread_block_size", CLASS_GROUP_SIZE}, {"default_tile_size", CLASS_TILE_SIZE},
      {"default_reg_tile_size", CLASS_TILE_SIZE},
  };
  const int32_t fitted = value > INT32_MAX ? INT32_MAX : (int32_t)value;
  for (int k = 0; k < this_program.rule_count; k++) {
    const struct tuning_rule *rule = &this_program.rules[k];
    if (strcmp(rule->name, name) != 0) continue;
    const bool fixed = rule->class == CLASS_GROUP_SIZE || rule->class == CLASS_TILE_SIZE;
    if (fixed && fitted != 0 && fitted != rule->preset) return KENAZ_OTHER_ERROR;
    SET_LOCKED(cfg, tuning[k], fitted);
    return KENAZ_SUCCESS;
  }
  for (size_t k = 0; k < sizeof defaults / sizeof *defaults; k++) {
    if (strcmp(defaults[k].name, name) != 0) continue;
    SET_LOCKED(cfg, class_defaults[defaults[k].class], fitted);
    return KENAZ_SUCCESS;
  }
  return KENAZ_OTHER_ERROR;
}

int kenaz_get_tuning_param_count(void) { return this_program.rule_count; }

const char *kenaz_get_tuning_param_name(int index) {
  return index >= 0 && index < this_program.rule_count ? this_program.rules[index].name : NULL;
}

const char *kenaz_get_tuning_param_class(int index) {
  static const char *const names[] = {"threshold", "num_groups", "group_size", "tile_size"};
  return index >= 0 && index < this_program.rule_count ? names[this_program.rules[index].class] : NULL;
}

// The value in force of a threshold or a number of groups.
SHARED int32_t tuned_value(struct kenaz_context_config *cfg, int index, int32_t workers) {
  const struct tuning_rule *rule = &this_program.rules[index];
  pthread_mutex_lock(&cfg->lock);
  int64_t value = cfg->tuning[index] ? cfg->tuning[index] : cfg->class_defaults[rule->class];
  pthread_mutex_unlock(&cfg->lock);
  if (value <= 0) value = rule->preset;
  if (value <= 0) {
    value = (int64_t)rule->per_worker * workers;
    if (value > rule->usual_most) value = rule->usual_most;
    if (value < rule->usual_least) value = rule->usual_least;
  }
  if (value > rule->most) value = rule->most;
  return value < 1 ? 1 : (int32_t)value;
}

#endif
