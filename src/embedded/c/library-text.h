// A string that grows. Running out of memory is found out once, at the end.

#ifndef KENAZ_LIBRARY_TEXT_H
#define KENAZ_LIBRARY_TEXT_H

#include "platform.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FORMATS(at) __attribute__((format(printf, at, at + 1)))

struct rope {
  char *chars;
  size_t length, room;
  bool failed;
};

SHARED bool rope_reserve(struct rope *rope, size_t more) {
  if (!rope->failed && rope->length + more >= rope->room) {
    const size_t room = 2 * (rope->length + more) + 1;
    char *larger = realloc(rope->chars, room);
    rope->failed = !larger;
    if (larger) rope->chars = larger, rope->room = room;
  }
  return !rope->failed;
}

SHARED __attribute__((format(printf, 2, 0), nonnull(2))) void
rope_add_list(struct rope *rope, const char *format, va_list values) {
  va_list again;
  va_copy(again, values);
  const int length = vsnprintf(NULL, 0, format, again);
  va_end(again);
  if (length < 0) rope->failed = true;
  if (!rope_reserve(rope, (size_t)length)) return;
  rope->length += (size_t)vsnprintf(rope->chars + rope->length, rope->room - rope->length, format, values);
}

SHARED FORMATS(2) void rope_add(struct rope *rope, const char *format, ...) {
  va_list values;
  va_start(values, format);
  rope_add_list(rope, format, values);
  va_end(values);
}

SHARED void rope_add_json(struct rope *rope, const char *string) {
  rope_add(rope, "\"");
  for (const unsigned char *at = (const unsigned char *)string; *at; at++) {
    if (*at < ' ' || *at == '"' || *at == '\\')
      rope_add(rope, "\\u%04x", *at);
    else
      rope_add(rope, "%c", *at);
  }
  rope_add(rope, "\"");
}

// The string, for the caller to free, or NULL if memory ran out.
SHARED char *rope_finish(struct rope *rope) {
  if (rope_reserve(rope, 0)) {
    rope->chars[rope->length] = '\0';
    return rope->chars;
  }
  free(rope->chars);
  return NULL;
}

SHARED char *copy_of_string(const char *string) {
  const size_t bytes = strlen(string) + 1;
  char *copy = malloc(bytes);
  return copy ? memcpy(copy, string, bytes) : NULL;
}

#endif
