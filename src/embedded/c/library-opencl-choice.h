// Finding OpenCL devices, and picking the one that a config asks for.

#ifndef KENAZ_LIBRARY_OPENCL_CHOICE_H
#define KENAZ_LIBRARY_OPENCL_CHOICE_H

#include "library-opencl-calls.h"

#include <ctype.h>
#include <strings.h>

enum { MOST_PLATFORMS = 16, MOST_DEVICES = 64 };

struct hardware_list {
  int count;
  struct hardware items[MOST_DEVICES];
};

SHARED void add_devices_of(cl_platform_id platform, struct hardware_list *list) {
  cl_device_id ids[MOST_DEVICES];
  cl_uint count = 0;
  if (clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, MOST_DEVICES, ids, &count) != CL_SUCCESS) return;
  for (cl_uint k = 0; k < count && k < MOST_DEVICES && list->count < MOST_DEVICES; k++) {
    cl_bool available = CL_FALSE;
    ASK(clGetDeviceInfo, ids[k], CL_DEVICE_AVAILABLE, available);
    if (available && describe_hardware(ids[k], &list->items[list->count]) == CL_SUCCESS) list->count++;
  }
}

// GPUs come first, and one broken driver does not hide the devices of another. Gives NULL if there is no
// memory.
SHARED struct hardware_list *find_hardware(void) {
  // Some drivers do not survive being loaded by two threads at once.
  static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
  struct hardware_list *list = calloc(1, sizeof *list);
  if (!list) return NULL;
  cl_platform_id platforms[MOST_PLATFORMS];
  cl_uint count = 0;
  pthread_mutex_lock(&loading);
  if (clGetPlatformIDs(MOST_PLATFORMS, platforms, &count) != CL_SUCCESS) count = 0;
  for (cl_uint k = 0; k < count && k < MOST_PLATFORMS; k++) add_devices_of(platforms[k], list);
  pthread_mutex_unlock(&loading);
  for (int k = 0, gpus = 0; k < list->count; k++) {
    const struct hardware item = list->items[k];
    if (!item.is_gpu) continue;
    memmove(&list->items[gpus + 1], &list->items[gpus], (size_t)(k - gpus) * sizeof item);
    list->items[gpus++] = item;
  }
  return list;
}

// "part", "#k" or "#k part": the k-th of those with that part in their name, or all of them.
struct name_pattern {
  long index;
  const char *part;
};

SHARED struct name_pattern pattern_from(const char *text) {
  struct name_pattern pattern = {-1, text ? text : ""};
  if (pattern.part[0] == '#' && isdigit((unsigned char)pattern.part[1])) {
    char *rest;
    pattern.index = strtol(pattern.part + 1, &rest, 10);
    pattern.part = rest;
  }
  while (isspace((unsigned char)*pattern.part)) pattern.part++;
  return pattern;
}

SHARED bool name_holds(const char *name, const char *part) {
  for (const size_t length = strlen(part); strncasecmp(name, part, length) != 0; name++)
    if (!*name) return false;
  return true;
}

// How many platforms with that part in their name come before this device's.
SHARED long platform_number(const struct hardware_list *list, int index, const char *part) {
  long number = 0;
  for (int k = 0; list->items[k].platform != list->items[index].platform; k++) {
    int first = 0;
    while (list->items[first].platform != list->items[k].platform) first++;
    number += first == k && name_holds(list->items[k].platform_name, part);
  }
  return number;
}

SHARED const struct hardware *matching_hardware(const struct hardware_list *list,
                                                struct name_pattern platform, struct name_pattern device) {
  for (int k = 0; k < list->count; k++) {
    const struct hardware *item = &list->items[k];
    if (!name_holds(item->platform_name, platform.part) || !name_holds(item->name, device.part)) continue;
    if (platform.index >= 0 && platform_number(list, k, platform.part) != platform.index) continue;
    if (device.index-- <= 0) return item;
  }
  return NULL;
}

SHARED int choose_hardware(struct kenaz_context *ctx, struct hardware *chosen) {
  struct hardware_list *list = find_hardware();
  if (!list) return NO_HOST_MEMORY(ctx);
  const char *platform = ctx->cfg->strings[PLATFORM_PATTERN], *device = ctx->cfg->strings[DEVICE_PATTERN];
  const struct hardware *found = matching_hardware(list, pattern_from(platform), pattern_from(device));
  const int code = found ? KENAZ_SUCCESS : KENAZ_OTHER_ERROR;
  if (found) {
    *chosen = *found;
  } else if (list->count == 0) {
    record_error(ctx, "There is no OpenCL device. Install the driver for your GPU, or PoCL for the CPU.");
  } else {
    struct rope rope = {0};
    rope_add(&rope, "No OpenCL device fits the platform \"%s\" and the device \"%s\". The devices are",
             platform ? platform : "", device ? device : "");
    for (int k = 0; k < list->count; k++)
      rope_add(&rope, " \"%s\" of \"%s\"%c", list->items[k].name, list->items[k].platform_name,
               k + 1 < list->count ? ',' : '.');
    keep_error(ctx, &rope);
  }
  free(list);
  return code;
}

// Gives how many there are.
SHARED int print_hardware(void) {
  struct hardware_list *list = find_hardware();
  const int count = list ? list->count : 0;
  for (int k = 0; k < count; k++)
    printf("#%d: %s (%s)\n", k, list->items[k].name, list->items[k].platform_name);
  free(list);
  return count;
}

#endif
