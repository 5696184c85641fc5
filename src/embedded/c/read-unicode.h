// Text in its encodings, and pieces of it made fit for a message.

#ifndef KENAZ_READ_UNICODE_H
#define KENAZ_READ_UNICODE_H

#include "run-task.h"

enum { UNICODE_REPLACEMENT = 0xfffd, UNICODE_MARK = 0xfeff, DOS_END_MARK = 0x1a, LONGEST_QUOTE = 40 };

SHARED bool span_starts(struct byte_span span, size_t at, const char *text) {
  const size_t length = strlen(text);
  return at <= span.length && length <= span.length - at && memcmp(span.bytes + at, text, length) == 0;
}

SHARED bool span_is(struct byte_span span, const char *text) {
  return span.length == strlen(text) && span_starts(span, 0, text);
}

SHARED bool span_ends(struct byte_span span, const char *text) {
  return span.length >= strlen(text) && span_starts(span, span.length - strlen(text), text);
}

SHARED struct byte_span span_from(struct byte_span span, size_t at) {
  return (struct byte_span){span.bytes + at, span.length - at};
}

SHARED struct byte_span span_of(const char *text) {
  return (struct byte_span){(const uint8_t *)text, strlen(text)};
}

// -1 past the end.
INLINE int span_at(struct byte_span span, size_t at) { return at < span.length ? span.bytes[at] : -1; }

INLINE bool is_decimal_digit(int byte) { return byte >= '0' && byte <= '9'; }

INLINE size_t past_digits(struct byte_span span, size_t at) {
  while (is_decimal_digit(span_at(span, at))) at++;
  return at;
}

// Moves `at` past one character. What is not UTF-8 gives the replacement character.
SHARED uint32_t utf8_next(struct byte_span text, size_t *at) {
  const uint32_t lead = text.bytes[(*at)++];
  if (lead < 0x80) return lead;
  if (lead < 0xc2 || lead > 0xf4) return UNICODE_REPLACEMENT;
  const int following = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
  // The second byte's range rules out overlong forms, surrogates, and what lies past Unicode's end.
  int lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
  int highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
  uint32_t point = lead & (0x3fu >> following);
  for (int k = 0; k < following; k++, lowest = 0x80, highest = 0xbf) {
    const int byte = span_at(text, *at);
    if (byte < lowest || byte > highest) return UNICODE_REPLACEMENT;
    point = point << 6 | (text.bytes[(*at)++] & 0x3f);
  }
  return point;
}

// Gives the number of bytes written, at most 4.
SHARED size_t utf8_put(uint8_t *to, uint32_t point) {
  const size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  for (size_t k = length - 1; k > 0; k--, point >>= 6) to[k] = 0x80 | (point & 0x3f);
  to[0] = (uint8_t)(length == 1 ? point : 0xf00u >> length | point);
  return length;
}

SHARED struct byte_span utf8_repaired(struct task *task, struct byte_span text) {
  uint8_t *bytes = task_allocate(task, text.length, 3);
  size_t length = 0;
  for (size_t at = 0; at < text.length;) length += utf8_put(bytes + length, utf8_next(text, &at));
  return (struct byte_span){bytes, length};
}

// No-break spaces come with pasted text, and byte-order marks with each of several joined files.
SHARED bool is_unicode_space(uint32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xa0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200a) ||
         c == 0x2028 || c == 0x2029 || c == 0x202f || c == 0x205f || c == 0x3000 || c == UNICODE_MARK;
}

SHARED size_t past_spaces(struct byte_span text, size_t at) {
  for (size_t next = at; next < text.length && is_unicode_space(utf8_next(text, &next));) at = next;
  return at;
}

SHARED struct byte_span span_trimmed(struct byte_span text) {
  text = span_from(text, past_spaces(text, 0));
  size_t end = 0;
  for (size_t at = 0; at < text.length;) {
    if (!is_unicode_space(utf8_next(text, &at))) end = at;
  }
  return (struct byte_span){text.bytes, end};
}

// Not so are control and formatting characters, and those for private use.
SHARED bool is_printable(uint32_t c) {
  return !(c < ' ' || (c >= 0x7f && c < 0xa0) || c == 0xad || (c >= 0x200b && c <= 0x200f) ||
           (c >= 0x202a && c <= 0x202e) || (c >= 0x2060 && c <= 0x206f) || (c >= 0xe000 && c <= 0xf8ff) ||
           (c >= 0xfff0 && c <= 0xffff) || c >= 0xe0000);
}

// As a string of JSON, cut short after `most` characters.
SHARED const char *quote_at_most(struct task *task, struct byte_span text, size_t most) {
  static const char special[] = "\"\\\b\f\n\r\t", letters[] = "\"\\bfnrt";
  char *quoted = task_allocate(task, (text.length < most ? text.length : most) + 1, 6), *end = quoted;
  size_t at = 0;
  *end++ = '"';
  for (size_t count = 0; at < text.length && count < most; count++) {
    const uint32_t point = utf8_next(text, &at);
    const char *escaped = point > 0 && point < 0x80 ? strchr(special, (int)point) : NULL;
    if (escaped)
      end += snprintf(end, 3, "\\%c", letters[escaped - special]);
    else
      end += point < ' ' ? (size_t)snprintf(end, 7, "\\u%04x", point) : utf8_put((uint8_t *)end, point);
  }
  if (at < text.length) end += utf8_put((uint8_t *)end, 0x2026);
  memcpy(end, "\"", 2);
  return quoted;
}

SHARED const char *quote_whole(struct task *task, struct byte_span text) {
  return quote_at_most(task, text, SIZE_MAX);
}
SHARED const char *quote_brief(struct task *task, struct byte_span text) {
  return quote_at_most(task, text, LONGEST_QUOTE);
}

struct wide_encoding {
  size_t width;
  bool little_endian;
};

SHARED uint32_t wide_unit(struct byte_span text, size_t at, struct wide_encoding encoding) {
  uint32_t unit = 0;
  for (size_t k = 0; k < encoding.width; k++) {
    unit = unit << 8 | text.bytes[at + (encoding.little_endian ? encoding.width - 1 - k : k)];
  }
  return unit;
}

SHARED struct byte_span wide_to_utf8(struct task *task, struct byte_span text,
                                     struct wide_encoding encoding) {
  uint8_t *bytes = task_allocate(task, text.length / 2, 3);
  size_t length = 0;
  for (size_t at = 0; at < text.length;) {
    uint32_t point = wide_unit(text, at, encoding);
    at += encoding.width;
    const uint32_t next = at < text.length ? wide_unit(text, at, encoding) : 0;
    if (point >> 10 == 0xd800 >> 10 && next >> 10 == 0xdc00 >> 10) {
      point = 0x10000 + ((point & 0x3ff) << 10 | (next & 0x3ff));
      at += encoding.width;
    }
    const bool valid = point <= 0x10ffff && point >> 11 != 0xd800 >> 11;
    length += utf8_put(bytes + length, valid ? point : UNICODE_REPLACEMENT);
  }
  return (struct byte_span){bytes, length};
}

// Brings UTF-16 and UTF-32 to UTF-8, and gives whether it did. They are known by a byte-order mark, or by the
// zeros in their first character.
SHARED bool recode_wide_text(struct task *task, struct byte_span *text, const char *name) {
  static const struct wide_encoding encodings[] = {{4, true}, {4, false}, {2, true}, {2, false}};
  for (size_t k = 0; k < sizeof encodings / sizeof *encodings; k++) {
    const size_t width = encodings[k].width;
    const uint32_t first = text->length < width ? 0 : wide_unit(*text, 0, encodings[k]);
    if (first != UNICODE_MARK && (first < '\t' || first >= 0x7f)) continue;
    if (text->length % width != 0) {
      task_fail(task, "%s, byte %zu: the UTF-%zu text is cut off inside a character.", name, text->length,
                8 * width);
    }
    *text = wide_to_utf8(task, *text, encodings[k]);
    return true;
  }
  return false;
}

#endif
