// What the rest of a library needs of its device. Memory is an address, or a cl_mem. No size here is zero.

#ifndef KENAZ_LIBRARY_DEVICE_H
#define KENAZ_LIBRARY_DEVICE_H

#ifdef KENAZ_BACKEND_opencl
#include "library-opencl.h"
#else
#include "library-cpu.h"
#endif

// Sets the context's device, workers and largest block, under the config's lock. `queue` may be NULL.
SHARED int device_open(struct kenaz_context *ctx, void *queue);
// Also of a device that opened only in part, or of NULL.
SHARED void device_close(struct device *device);

// Gives NULL if there is no room, and records nothing.
SHARED void *device_allocate(struct kenaz_context *ctx, size_t bytes);
// Starts to use memory of the caller's.
SHARED int device_borrow(struct kenaz_context *ctx, void *memory, size_t bytes);
SHARED void device_release(void *memory, bool borrowed);

// These two are done with the host's memory when they return. An offset is into `from`.
SHARED int device_write(struct kenaz_context *ctx, void *to, const void *from, size_t bytes);
SHARED int device_read(struct kenaz_context *ctx, void *to, void *from, size_t offset, size_t bytes);
SHARED int device_copy(struct kenaz_context *ctx, void *to, void *from, size_t offset, size_t bytes);
SHARED int device_clear(struct kenaz_context *ctx, void *memory, size_t bytes);

// Adds the kernel's time to `microseconds`, unless that is NULL.
SHARED int device_launch(struct kenaz_context *ctx, int kernel, const kernel_argument *args, int32_t groups,
                         double work, double *microseconds);
SHARED int device_sync(struct kenaz_context *ctx);

#endif
