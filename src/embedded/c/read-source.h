// A place in the input, and the errors that name it.

#ifndef KENAZ_READ_SOURCE_H
#define KENAZ_READ_SOURCE_H

#include "read-unicode.h"

struct data_source {
  struct task *task;
  const char *name;
  struct byte_span input;
  size_t at;
  // The input was text in another form, so that any binary value in it is spoilt.
  bool recoded;
  // From the first binary value on, lines mean nothing.
  bool past_text;
  // Inside brackets, a word that reaches the end of the input has been cut off.
  bool in_array;
  bool warned;
  // Which value is being read: from 1, or 0 for none.
  int ordinal;
};

SHARED struct data_source source_open(struct task *task, struct byte_span input, const char *name) {
  const bool recoded = recode_wide_text(task, &input, name);
  return (struct data_source){.task = task, .name = name, .input = input, .recoded = recoded};
}

INLINE size_t source_remaining(const struct data_source *source) { return source->input.length - source->at; }

// Whether the byte can be part of a number or a name.
INLINE bool is_word_byte(int byte) {
  const int lower = byte | 0x20;
  return is_decimal_digit(byte) || (lower >= 'a' && lower <= 'z') || byte == '.' || byte == '-' ||
         byte == '+' || byte == '_';
}

INLINE bool starts_comment(struct byte_span input, size_t at) {
  return span_at(input, at) == '-' && span_at(input, at + 1) == '-';
}

SHARED size_t line_end(struct byte_span input, size_t at) {
  while (at < input.length && input.bytes[at] != '\n' && input.bytes[at] != '\r') at++;
  return at;
}

// Moves past white space and comments, and gives the next byte, or -1 at the end.
SHARED int source_peek(struct data_source *source) {
  enum { ZERO_WIDTH_SPACE = 0x200b };
  const struct byte_span input = source->input;
  while (source->at < input.length) {
    const int byte = input.bytes[source->at];
    size_t next = source->at + 1;
    if (starts_comment(input, source->at)) {
      next = line_end(input, next);
    } else if (byte >= 0x80) {
      next = source->at;
      const uint32_t point = utf8_next(input, &next);
      if (!is_unicode_space(point) && point != ZERO_WIDTH_SPACE) return byte;
    } else if (byte > ' ' || !(is_unicode_space(byte) || (byte == DOS_END_MARK && next == input.length))) {
      return byte;
    }
    source->at = next;
  }
  return -1;
}

// The number or name that starts here; empty if none does.
SHARED struct byte_span source_word(const struct data_source *source) {
  const struct byte_span rest = span_from(source->input, source->at);
  size_t end = 0;
  while (is_word_byte(span_at(rest, end)) && !starts_comment(rest, end)) end++;
  return (struct byte_span){rest.bytes, end};
}

SHARED const char *source_place(const struct data_source *source, size_t at) {
  if (source->past_text) return task_text(source->task, "byte %zu", at);
  size_t line = 1, column = 1;
  for (size_t k = span_starts(source->input, 0, "\xef\xbb\xbf") ? 3 : 0; k < at; k++) {
    const int byte = source->input.bytes[k];
    const bool ends_line = byte == '\n' || (byte == '\r' && span_at(source->input, k + 1) != '\n');
    line += ends_line;
    column = ends_line ? 1 : column + ((byte & 0xc0) != 0x80);
  }
  return task_text(source->task, "line %zu, column %zu", line, column);
}

SHARED const char *source_message(const struct data_source *source, size_t at, const char *cause) {
  const char *subject = source->ordinal > 0 ? task_text(source->task, ", in value %d", source->ordinal) : "";
  return task_text(source->task, "%s, %s%s: %s.", source->name, source_place(source, at), subject, cause);
}

NEVER_RETURNS LIKE_PRINTF(3) void source_fail(const struct data_source *source, size_t at, const char *format,
                                              ...) {
  TASK_FORMAT(source->task, cause, format);
  task_escape(source->task, source_message(source, at, cause));
}

SHARED const char *source_describe_next(const struct data_source *source) {
  struct byte_span next = source_word(source);
  if (next.length == 0 && !is_printable(utf8_next(span_from(source->input, source->at), &next.length))) {
    return task_text(source->task, "the byte 0x%02x", next.bytes[0]);
  }
  return quote_brief(source->task, next);
}

NEVER_RETURNS void source_unexpected(const struct data_source *source, const char *wanted) {
  if (source_remaining(source) == 0)
    source_fail(source, source->at, "the input ends too soon: expected %s", wanted);
  source_fail(source, source->at, "expected %s, but found %s", wanted, source_describe_next(source));
}

// Moves past `character`, which must come next.
SHARED void source_expect(struct data_source *source, char character) {
  if (source_peek(source) != character)
    source_unexpected(source, task_text(source->task, "\"%c\"", character));
  source->at++;
}

#endif
