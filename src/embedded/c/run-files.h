// The files that a program reads and writes, with failures in plain words.

#ifndef KENAZ_RUN_FILES_H
#define KENAZ_RUN_FILES_H

#include "read-value.h"

#include <ctype.h>
#include <errno.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

NEVER_RETURNS void fail_on_file(struct task *task, const char *action, const char *path, int error) {
  const char *cause = strerror(error);
  task_fail(task, "Cannot %s %s: %c%s.", action, path, tolower((unsigned char)cause[0]), cause + 1);
}

struct file_reading {
  struct task *task;
  FILE *file;
  const char *name;
  struct byte_span contents;
};

// A file is refused by its size. A pipe has none, so it is read as far as the limit.
SHARED void read_to_the_end(void *state) {
  struct file_reading *reading = state;
  struct task *task = reading->task;
  struct stat status;
  const uint64_t size =
      fstat(fileno(reading->file), &status) == 0 && S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
  if (size >= DATA_MOST_BYTES)
    task_fail(task, "Cannot read %s: its %" PRIu64 " bytes are past " DATA_LIMIT ".", reading->name, size);
  uint8_t *bytes = NULL;
  size_t length = 0;
  for (uint64_t room = size + 4096; !feof(reading->file); room *= 2) {
    if (room > DATA_MOST_BYTES) room = DATA_MOST_BYTES;
    bytes = task_resize(task, bytes, (size_t)room, 1);
    length += fread(bytes + length, 1, (size_t)room - length, reading->file);
    if (ferror(reading->file)) fail_on_file(task, "read", reading->name, errno);
    if (length >= DATA_MOST_BYTES)
      task_fail(task, "Cannot read %s: it goes on past " DATA_LIMIT ".", reading->name);
  }
  reading->contents = (struct byte_span){bytes, length};
}

SHARED struct byte_span read_standard_input(struct task *task) {
  struct file_reading reading = {.task = task, .file = stdin, .name = "standard input"};
  read_to_the_end(&reading);
  return reading.contents;
}

SHARED struct byte_span read_named_file(struct task *task, const char *path) {
  struct file_reading reading = {.task = task, .file = fopen(path, "rb"), .name = path};
  if (!reading.file) fail_on_file(task, "read", path, errno);
  const bool whole = task_try(task, read_to_the_end, &reading);
  fclose(reading.file);
  if (!whole) task_escape(task, task->failure);
  return reading.contents;
}

// The standard streams cannot be opened by name on every system.
SHARED FILE *standard_stream_named(const char *path) {
  return !strcmp(path, "/dev/stderr")                         ? stderr
         : !strcmp(path, "/dev/stdout") || !strcmp(path, "-") ? stdout
                                                              : NULL;
}

// Nothing may fail between this and `close_written_file`.
SHARED FILE *open_for_writing(struct task *task, const char *path) {
  FILE *file = standard_stream_named(path) ? standard_stream_named(path) : fopen(path, "wb");
  if (!file) fail_on_file(task, "write", path, errno);
  return file;
}

SHARED void close_written_file(struct task *task, FILE *file, const char *name) {
  const bool spoilt = ferror(file);
  const int ending = file == stdout || file == stderr ? fflush(file) : fclose(file);
  if (spoilt || ending != 0) fail_on_file(task, "write", name, errno ? errno : EIO);
}

// Fails before a long measurement where `open_for_writing` would fail after it.
SHARED void check_file_is_writable(struct task *task, const char *path) {
  if (standard_stream_named(path)) return;
  const char *place = access(path, F_OK) == 0 ? path : dirname(task_text(task, "%s", path));
  if (access(place, W_OK) != 0) fail_on_file(task, "write", path, errno);
}

#endif
