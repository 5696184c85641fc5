// A place in compressed data, which is read by the byte or by the bit; and the checksum of gzip and zip.

#ifndef KENAZ_READ_PACKED_H
#define KENAZ_READ_PACKED_H

#include "read-binary.h"

struct packed_input {
  struct task *task;
  // Errors call the input `name`, and say that it is a `format`, such as "gzip file".
  const char *name, *format;
  struct byte_span span;
  // It may lie past the end, where a damaged archive points.
  uint64_t at;
  // How many bits of the byte at `at` have been read, from its lowest.
  unsigned bit;
};

NEVER_RETURNS LIKE_PRINTF(2) void packed_fail(const struct packed_input *input, const char *format, ...) {
  TASK_FORMAT(input->task, cause, format);
  const uint64_t at = input->at < input->span.length ? input->at : input->span.length;
  task_fail(input->task, "%s, byte %" PRIu64 ": %s.", input->name, at, cause);
}

NEVER_RETURNS LIKE_PRINTF(2) void packed_damaged(const struct packed_input *input, const char *format, ...) {
  TASK_FORMAT(input->task, sign, format);
  packed_fail(input, "the %s is damaged: %s", input->format, sign);
}

NEVER_RETURNS void packed_cut_off(struct packed_input *input) {
  input->at = input->span.length;
  packed_fail(input, "the %s is cut off", input->format);
}

SHARED struct byte_span packed_take(struct packed_input *input, uint64_t length) {
  if (input->at > input->span.length || length > input->span.length - input->at) packed_cut_off(input);
  input->at += length;
  return (struct byte_span){input->span.bytes + (input->at - length), (size_t)length};
}

SHARED uint64_t packed_number(struct packed_input *input, size_t length) {
  return little_endian_number(packed_take(input, length).bytes, length);
}

// At least the next 24 bits, the first one lowest. Those past the end are zeros.
INLINE uint32_t packed_peek_bits(const struct packed_input *input) {
  const uint8_t *next = input->span.bytes + input->at;
  const size_t remaining = input->span.length - (size_t)input->at;
  if (remaining < 4) return (uint32_t)little_endian_number(next, remaining) >> input->bit;
  uint32_t bits;
  memcpy(&bits, next, 4);
  return bits >> input->bit;
}

// Both formats put more after their compressed data, so to reach the end is to be cut off.
INLINE void packed_skip_bits(struct packed_input *input, unsigned count) {
  input->at += (input->bit + count) >> 3;
  input->bit = (input->bit + count) & 7;
  if (input->at >= input->span.length) packed_cut_off(input);
}

INLINE unsigned packed_bits(struct packed_input *input, unsigned count) {
  const unsigned bits = packed_peek_bits(input) & ((1u << count) - 1);
  packed_skip_bits(input, count);
  return bits;
}

// Moves to the start of a byte.
SHARED void packed_align(struct packed_input *input) {
  input->at += input->bit > 0;
  input->bit = 0;
}

SHARED uint32_t packed_checksum(struct byte_span data) {
  // By byte: what it adds to the checksum. Only the main thread reads input.
  static uint32_t table[256];
  if (table[255] == 0) {
    for (uint32_t byte = 0; byte < 256; byte++) {
      uint32_t crc = byte;
      for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
      table[byte] = crc;
    }
  }
  uint32_t crc = UINT32_MAX;
  for (size_t k = 0; k < data.length; k++) crc = table[(crc ^ data.bytes[k]) & 255] ^ crc >> 8;
  return ~crc;
}

#endif
