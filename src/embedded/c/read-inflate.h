// Expands deflate, the compression of gzip and zip.
//
// The data is a series of blocks. A block is stored as it is, or is made of symbols in a Huffman code. A
// symbol is a byte, the end of the block, or the length of a copy from earlier output, which the copy's
// distance then follows.

#ifndef KENAZ_READ_INFLATE_H
#define KENAZ_READ_INFLATE_H

#include "read-huffman.h"

enum { DEFLATE_STORED, DEFLATE_FIXED, DEFLATE_DYNAMIC };
enum {
  DEFLATE_METHOD = 8,
  DEFLATE_END_OF_BLOCK = 256,
  DEFLATE_LONGEST_COPY = 258,
  DEFLATE_MOST_DISTANCES = 32
};

// What does not fit in `room` is only counted. That takes time in proportion to the compressed bytes and no
// memory, so data that expands past `limit` is found out quickly.
struct inflated {
  uint8_t *bytes;
  uint64_t room, limit, length;
};

struct deflate_codes {
  struct huffman_code symbols, distances;
};

SHARED const struct deflate_codes *deflate_fixed_codes(const struct packed_input *input) {
  static struct deflate_codes codes;
  if (codes.distances.table[0] == 0) {
    uint8_t lengths[HUFFMAN_MOST_SYMBOLS];
    for (int k = 0; k < HUFFMAN_MOST_SYMBOLS; k++) lengths[k] = k < 144 ? 8 : k < 256 ? 9 : k < 280 ? 7 : 8;
    huffman_define(&codes.symbols, input, lengths, HUFFMAN_MOST_SYMBOLS);
    huffman_define(&codes.distances, input, memset(lengths, 5, DEFLATE_MOST_DISTANCES),
                   DEFLATE_MOST_DISTANCES);
  }
  return &codes;
}

// A symbol below 16 is a length. 16 repeats the last length, and 17 and 18 are runs of zeros.
SHARED void deflate_read_lengths(struct packed_input *input, const struct huffman_code *code,
                                 uint8_t *lengths, unsigned count) {
  for (unsigned at = 0; at < count;) {
    const unsigned symbol = huffman_read(code, input);
    if (symbol < 16) {
      lengths[at++] = (uint8_t)symbol;
      continue;
    }
    const bool repeats = symbol == 16;
    const unsigned run = symbol == 18 ? 11 + packed_bits(input, 7) : 3 + packed_bits(input, repeats ? 2 : 3);
    if (at + run > count || (repeats && at == 0))
      packed_damaged(input, "a block's code has a run out of place");
    memset(lengths + at, repeats ? lengths[at - 1] : 0, run);
    at += run;
  }
}

SHARED const struct deflate_codes *deflate_dynamic_codes(struct packed_input *input,
                                                         struct deflate_codes *codes) {
  // The order in which a block gives the lengths of the code that its other lengths are in.
  static const uint8_t order[] = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
  uint8_t lengths[HUFFMAN_MOST_SYMBOLS + DEFLATE_MOST_DISTANCES] = {0};
  const unsigned symbols = 257 + packed_bits(input, 5);
  const unsigned distances = 1 + packed_bits(input, 5);
  const unsigned given = 4 + packed_bits(input, 4);
  for (unsigned k = 0; k < given; k++) lengths[order[k]] = (uint8_t)packed_bits(input, 3);
  struct huffman_code inner;
  huffman_define(&inner, input, lengths, sizeof order);
  deflate_read_lengths(input, &inner, lengths, symbols + distances);
  huffman_define(&codes->symbols, input, lengths, symbols);
  huffman_define(&codes->distances, input, lengths + symbols, distances);
  return codes;
}

// After the first eight, each four symbols take one more extra bit, and so cover twice the range.
INLINE unsigned deflate_copy_length(struct packed_input *input, unsigned symbol) {
  const unsigned index = symbol - DEFLATE_END_OF_BLOCK - 1, extra = (index >> 2) - 1;
  if (index < 8) return 3 + index;
  if (index > 28) packed_damaged(input, "a copy has no valid length");
  return index == 28 ? DEFLATE_LONGEST_COPY : 3 + ((4 + (index & 3)) << extra) + packed_bits(input, extra);
}

// After the first four, each two symbols take one more extra bit.
INLINE unsigned deflate_distance(struct packed_input *input, unsigned symbol) {
  if (symbol < 4) return 1 + symbol;
  if (symbol >= 30) packed_damaged(input, "a copy has no valid distance");
  const unsigned extra = (symbol >> 1) - 1;
  return 1 + ((2 + (symbol & 1)) << extra) + packed_bits(input, extra);
}

SHARED void inflate_stored_block(struct packed_input *input, struct inflated *output) {
  packed_align(input);
  const uint64_t length = packed_number(input, 2);
  if (length + packed_number(input, 2) != 0xffff) packed_damaged(input, "a block's two lengths disagree");
  const struct byte_span block = packed_take(input, length);
  if (output->length + length <= output->room)
    memcpy(output->bytes + output->length, block.bytes, block.length);
  output->length += length;
}

// No copy may reach back before `start`.
SHARED void inflate_coded_block(struct packed_input *input, struct inflated *output,
                                const struct deflate_codes *codes, uint64_t start) {
  uint8_t *bytes = output->bytes;
  uint64_t at = output->length;
  while (at <= output->limit) {
    const unsigned symbol = huffman_read(&codes->symbols, input);
    if (symbol == DEFLATE_END_OF_BLOCK) break;
    if (symbol < DEFLATE_END_OF_BLOCK) {
      if (at < output->room) bytes[at] = (uint8_t)symbol;
      at++;
      continue;
    }
    const uint64_t end = at + deflate_copy_length(input, symbol);
    const unsigned distance = deflate_distance(input, huffman_read(&codes->distances, input));
    if (distance > at - start) packed_damaged(input, "a copy starts before the data does");
    // A copy may overlap itself, which repeats its start.
    if (end <= output->room) {
      for (; at < end; at++) bytes[at] = bytes[at - distance];
    }
    at = end;
  }
  output->length = at;
}

// Expands the stream at the input's place, after any earlier ones. Gives whether it kept to the limit.
SHARED bool inflate_stream(struct packed_input *input, struct inflated *output) {
  const uint64_t start = output->length;
  struct deflate_codes codes;
  for (bool last = false; !last;) {
    last = packed_bits(input, 1);
    switch (packed_bits(input, 2)) {
    case DEFLATE_STORED:
      inflate_stored_block(input, output);
      break;
    case DEFLATE_FIXED:
      inflate_coded_block(input, output, deflate_fixed_codes(input), start);
      break;
    case DEFLATE_DYNAMIC:
      inflate_coded_block(input, output, deflate_dynamic_codes(input, &codes), start);
      break;
    default:
      packed_damaged(input, "a block is of no known kind");
    }
    if (output->length > output->limit) return false;
  }
  packed_align(input);
  return true;
}

#endif
