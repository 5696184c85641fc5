// Every spelling of a scalar in the text format, and what is wrong with those that are refused.

#ifndef KENAZ_READ_LITERAL_H
#define KENAZ_READ_LITERAL_H

#include "read-source.h"
#include "read-value.h"

#include <strings.h>

// Room for the exact digits of any f64.
enum { LONGEST_LITERAL = 4096 };

enum literal_form {
  LITERAL_BOOL,
  LITERAL_SPECIAL,
  LITERAL_HEX,
  LITERAL_BINARY,
  LITERAL_WHOLE,
  LITERAL_FRACTION
};

struct data_literal {
  // As it was written.
  struct byte_span word;
  enum literal_form form;
  bool negative;
  // The body has no sign, and neither has underscores.
  struct byte_span body, suffix;
  uint8_t plain[LONGEST_LITERAL + 1];
};

INLINE int digit_value(int byte) {
  const int lower = byte | 0x20;
  return is_decimal_digit(byte) ? byte - '0' : lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

INLINE size_t past_sign(struct byte_span text, size_t at) {
  return at + (span_at(text, at) == '-' || span_at(text, at) == '+');
}

SHARED bool split_named_literal(struct data_literal *literal) {
  const struct byte_span word = literal->word, name = span_from(word, past_sign(word, 0));
  if (span_at(name, 0) != 't' && span_at(name, 0) != 'f') return false;
  if (span_is(word, "true") || span_is(word, "false")) {
    literal->form = LITERAL_BOOL;
    literal->body = word;
    literal->suffix = span_of("bool");
    return true;
  }
  if (!span_starts(name, 0, "f32.") && !span_starts(name, 0, "f64.") && !span_starts(name, 0, "f16."))
    return false;
  literal->form = LITERAL_SPECIAL;
  literal->negative = word.bytes[0] == '-';
  literal->suffix = (struct byte_span){name.bytes, 3};
  literal->body = span_from(name, 4);
  return span_is(literal->body, "inf") || span_is(literal->body, "nan");
}

// These two give the length of the body with which `text` starts, or 0 if there is none.

SHARED size_t measure_prefixed(struct byte_span text, enum literal_form *form) {
  const int letter = span_at(text, 0) == '0' ? span_at(text, 1) | 0x20 : 0;
  if (letter != 'x' && letter != 'b') return 0;
  *form = letter == 'x' ? LITERAL_HEX : LITERAL_BINARY;
  size_t end = 2;
  while (digit_value(span_at(text, end)) < (letter == 'x' ? 16 : 2)) end++;
  return end > 2 ? end : 0;
}

SHARED size_t measure_decimal(struct byte_span text, enum literal_form *form) {
  const size_t whole = past_digits(text, 0);
  size_t end = span_at(text, whole) == '.' ? past_digits(text, whole + 1) : whole;
  if (whole == 0 && end <= 1) return 0;
  if ((span_at(text, end) | 0x20) == 'e') {
    const size_t digits = past_sign(text, end + 1);
    if (is_decimal_digit(span_at(text, digits))) end = past_digits(text, digits);
  }
  *form = end == whole ? LITERAL_WHOLE : LITERAL_FRACTION;
  return end;
}

SHARED bool split_literal(struct data_literal *literal) {
  if (split_named_literal(literal)) return true;
  struct byte_span text = {literal->plain, 0};
  for (size_t k = 0; k < literal->word.length; k++) {
    if (literal->word.bytes[k] != '_') literal->plain[text.length++] = literal->word.bytes[k];
  }
  literal->plain[text.length] = 0;
  literal->negative = span_at(text, 0) == '-';
  text = span_from(text, past_sign(text, 0));
  const size_t prefixed = measure_prefixed(text, &literal->form);
  const size_t length = prefixed ? prefixed : measure_decimal(text, &literal->form);
  literal->body = (struct byte_span){text.bytes, length};
  const struct byte_span suffix = literal->suffix = span_from(text, length);
  if (length == 0 || suffix.length == 0) return length > 0;
  const int kind = prefixed ? suffix.bytes[0] | 0x20 : suffix.bytes[0];
  return (kind == 'i' || kind == 'u' || kind == 'f') && suffix.length > 1 &&
         past_digits(suffix, 1) == suffix.length;
}

NEVER_RETURNS void refuse_literal(const struct data_source *source, const struct data_literal *literal,
                                  const char *problem) {
  source_fail(source, source->at, "%s %s", quote_brief(source->task, literal->word), problem);
}

NEVER_RETURNS void refuse_word(const struct data_source *source, struct byte_span word,
                               enum data_element element) {
  const struct byte_span bare = span_from(word, past_sign(word, 0));
  const char *name = task_string(source->task, bare.bytes, bare.length);
  const bool special = !strcasecmp(name, "nan") || !strcasecmp(name, "inf") || !strcasecmp(name, "infinity");
  source_unexpected(source, task_text(source->task, "a value of type %s%s", data_name(element),
                                      special ? " (spelt as in f32.nan, f32.inf or -f64.inf)" : ""));
}

SHARED struct data_integer integer_literal(struct data_source *source, const struct data_literal *literal,
                                           enum data_element element) {
  struct task *task = source->task;
  const struct byte_span body = literal->body;
  if (literal->form == LITERAL_FRACTION) {
    refuse_literal(source, literal, task_text(task, "is a float, but %s is expected", data_name(element)));
  }
  // Futhark's executables take a leading zero as octal, for every integer type but u64.
  const bool octal = element != DATA_U64 && body.bytes[0] == '0' && is_decimal_digit(span_at(body, 1));
  const unsigned base = literal->form == LITERAL_HEX      ? 16
                        : literal->form == LITERAL_BINARY ? 2
                        : octal                           ? 8
                                                          : 10;
  struct data_integer integer = {literal->negative, 0};
  bool overflows = false;
  for (size_t k = literal->form == LITERAL_WHOLE ? 0 : 2; k < body.length; k++) {
    const unsigned digit = (unsigned)digit_value(body.bytes[k]);
    if (digit >= base) refuse_literal(source, literal, "is not octal, as its leading zero says");
    overflows |= __builtin_mul_overflow(integer.magnitude, base, &integer.magnitude);
    overflows |= __builtin_add_overflow(integer.magnitude, digit, &integer.magnitude);
  }
  if (overflows || integer.magnitude > data_bound(element, integer.negative)) {
    refuse_literal(source, literal, describe_out_of_range(task, element));
  }
  if (octal && !source->warned) {
    const char *cause =
        task_text(task, "%s is read as %s: a leading zero means octal. For decimal, drop the zero",
                  quote_brief(task, literal->word), describe_integer(task, integer));
    fprintf(stderr, "Warning: %s\n", source_message(source, source->at, cause));
    source->warned = true;
  }
  return integer;
}

// `strtod` reads hexadecimal, but not binary.
SHARED const char *binary_as_hex(struct byte_span bits, char *hex) {
  char *end = hex;
  *end++ = '0';
  *end++ = 'x';
  for (size_t k = 0, digit = 0; k < bits.length; k++) {
    digit = digit << 1 | (bits.bytes[k] & 1);
    if ((bits.length - k) % 4 == 1) *end++ = "0123456789abcdef"[digit & 15];
  }
  *end = 0;
  return hex;
}

SHARED double float_literal(const struct data_source *source, const struct data_literal *literal,
                            enum data_element element) {
  const struct byte_span body = literal->body;
  if (literal->form == LITERAL_SPECIAL)
    return span_is(body, "nan") ? NAN : literal->negative ? -INFINITY : INFINITY;
  if (literal->form == LITERAL_HEX && (span_ends(body, "f32") || span_ends(body, "f64"))) {
    refuse_literal(source, literal, "may end in a suffix or in digits: write it in decimal");
  }
  char hex[LONGEST_LITERAL / 4 + 4];
  // The C library stops by itself where the suffix starts.
  const char *digits =
      literal->form == LITERAL_BINARY ? binary_as_hex(span_from(body, 2), hex) : (const char *)body.bytes;
  const double magnitude = element == DATA_F32 ? strtof(digits, NULL) : strtod(digits, NULL);
  if (isinf(magnitude)) refuse_literal(source, literal, describe_out_of_range(source->task, element));
  return literal->negative ? -magnitude : magnitude;
}

// Reads the next literal as an `element`.
SHARED void read_literal(struct data_source *source, enum data_element element, void *to) {
  struct data_literal literal;
  const struct byte_span word = literal.word = source_word(source);
  if (word.length > LONGEST_LITERAL)
    source_fail(source, source->at, "a number is past the limit of %d characters", LONGEST_LITERAL);
  if (source->in_array && word.length == source_remaining(source)) {
    source_fail(source, source->input.length, "the input ends too soon: an array is not closed");
  }
  if (!split_literal(&literal)) refuse_word(source, word, element);
  const struct byte_span suffix = literal.suffix;
  if (suffix.length > 0 && !span_is(suffix, data_name(element))) {
    refuse_literal(source, &literal,
                   task_text(source->task, "has type %.*s, but %s is expected", (int)suffix.length,
                             (const char *)suffix.bytes, data_name(element)));
  }
  if (data_is_integer(element)) {
    data_store_integer(element, to, integer_literal(source, &literal, element));
  } else if (data_is_float(element)) {
    data_store_float(element, to, float_literal(source, &literal, element));
  } else {
    if (literal.form != LITERAL_BOOL) refuse_literal(source, &literal, "is not a bool");
    *(uint8_t *)to = word.bytes[0] == 't';
  }
  source->at += word.length;
}

#endif
