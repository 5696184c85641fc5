// A piece of a program's work that may fail from any depth. It owns its memory, so a failure leaks none.
//
// Only the executable and the server fail in this way, and never from inside the library.

#ifndef KENAZ_RUN_TASK_H
#define KENAZ_RUN_TASK_H

#include "platform.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NEVER_RETURNS SHARED __attribute__((noreturn))
#define LIKE_PRINTF(at) __attribute__((format(printf, at, at + 1), nonnull(at)))

// The header of each allocation. Its size keeps what follows it aligned.
struct task_block {
  struct task_block *before, *after;
};

struct task {
  jmp_buf *escape;
  struct task_block *newest;
  // Valid after a failure, until `task_end`.
  const char *failure;
  // The failure is that of a wrong command line.
  bool misused;
};

struct byte_span {
  const uint8_t *bytes;
  size_t length;
};

// Gives whether `work` came to its end. Tries may nest.
SHARED __attribute__((noinline)) bool task_try(struct task *task, void (*work)(void *), void *state) {
  jmp_buf here, *const outer = task->escape;
  task->escape = &here;
  if (setjmp(here)) {
    task->escape = outer;
    return false;
  }
  work(state);
  task->escape = outer;
  return true;
}

NEVER_RETURNS void task_escape(struct task *task, const char *failure) {
  task->failure = failure;
  longjmp(*task->escape, 1);
}

SHARED void task_release(struct task *task, const void *memory) {
  if (!memory) return;
  struct task_block *block = (struct task_block *)memory - 1;
  if (block->before) block->before->after = block->after;
  *(block->after ? &block->after->before : &task->newest) = block->before;
  free(block);
}

SHARED void task_end(struct task *task) {
  while (task->newest) task_release(task, task->newest + 1);
}

// As `realloc`, for `count` items of `size` bytes.
SHARED void *task_resize(struct task *task, void *memory, size_t count, size_t size) {
  struct task_block *block = NULL;
  if (size == 0 || count <= (PTRDIFF_MAX - sizeof *block) / size) {
    block = realloc(memory ? (struct task_block *)memory - 1 : NULL, sizeof *block + count * size);
  }
  if (!block) task_escape(task, "Out of memory.");
  if (!memory) *block = (struct task_block){task->newest, NULL};
  if (block->before) block->before->after = block;
  *(block->after ? &block->after->before : &task->newest) = block;
  return block + 1;
}

SHARED void *task_allocate(struct task *task, size_t count, size_t size) {
  return task_resize(task, NULL, count, size);
}

SHARED void *task_zeros(struct task *task, size_t count, size_t size) {
  return memset(task_allocate(task, count, size), 0, count * size);
}

// The bytes as a string.
SHARED char *task_string(struct task *task, const void *bytes, size_t length) {
  char *copy = memcpy(task_allocate(task, length + 1, 1), bytes, length);
  copy[length] = 0;
  return copy;
}

// The body of a variadic function starts with this, which declares `text`.
#define TASK_FORMAT(task, text, format)                                                                      \
  va_list arguments;                                                                                         \
  va_start(arguments, format);                                                                               \
  const size_t room = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;                                     \
  va_end(arguments);                                                                                         \
  char *text = task_zeros(task, room + 1, 1);                                                                \
  va_start(arguments, format);                                                                               \
  vsnprintf(text, room, format, arguments);                                                                  \
  va_end(arguments)

SHARED LIKE_PRINTF(2) char *task_text(struct task *task, const char *format, ...) {
  TASK_FORMAT(task, text, format);
  return text;
}

NEVER_RETURNS LIKE_PRINTF(2) void task_fail(struct task *task, const char *format, ...) {
  TASK_FORMAT(task, text, format);
  task_escape(task, text);
}

// Adds to a list in a message. `list` is NULL at first, and is used up.
SHARED char *task_join(struct task *task, char *list, const char *separator, const char *item) {
  char *longer = task_text(task, "%s%s%s", list ? list : "", list ? separator : "", item);
  task_release(task, list);
  return longer;
}

#endif
