// What the native backend calls from JavaScript: memory, loading kernels, and launches that leave the event
// loop free.

#include "memory.h"
#include "pool-copy.h"

#include <dlfcn.h>

struct bridge {
  struct thread_pool *pool;
  // The caller's own array is valid only during its call.
  kernel_argument *args;
  int32_t room;
};

struct bridge *bridge_new(int threads) {
  struct bridge *bridge = calloc(1, sizeof *bridge);
  if (bridge && (bridge->pool = pool_new(threads))) return bridge;
  free(bridge);
  return NULL;
}

void bridge_free(struct bridge *bridge) {
  pool_free(bridge->pool);
  free(bridge->args);
  free(bridge);
}

void *bridge_allocate(size_t bytes) { return array_memory(bytes); }
void bridge_release(void *memory) { free_array_memory(memory); }

void bridge_copy(struct bridge *bridge, void *to, void *from, size_t bytes) {
  pool_copy(bridge->pool, to, from, bytes);
}

void *bridge_open(const char *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }
void *bridge_find(void *library, const char *name) { return dlsym(library, name); }
void bridge_close(void *library) { dlclose(library); }
const char *bridge_load_error(void) { return dlerror(); }

static int64_t deadline_in(double milliseconds) { return nanoseconds() + (int64_t)(milliseconds * 1e6); }

// Gives 1 if the launch is over within about `milliseconds`, 0 if it goes on, and -1 if there is no memory to
// start it. A group cannot be left half done, so this thread runs some only if they are `brief`.
int bridge_launch(struct bridge *bridge, kernel_function *kernel, const kernel_argument *args, int32_t count,
                  int32_t groups, double work, bool brief, int32_t mark, double milliseconds) {
  if (brief && groups == 1) {
    kernel(args, 0, 1 + mark);
    return 1;
  }
  if (count > bridge->room) {
    kernel_argument *larger = realloc(bridge->args, (size_t)count * sizeof *larger);
    if (!larger) return -1;
    bridge->args = larger;
    bridge->room = count;
  }
  for (int32_t k = 0; k < count; k++) bridge->args[k] = args[k];
  const int64_t deadline = deadline_in(milliseconds);
  pool_post(bridge->pool, kernel, bridge->args, groups);
  if (brief) pool_take_part(bridge->pool, work, deadline, mark);
  pool_delegate(bridge->pool);
  return pool_wait(bridge->pool, deadline);
}

bool bridge_wait(struct bridge *bridge, double milliseconds) {
  return pool_wait(bridge->pool, deadline_in(milliseconds));
}
