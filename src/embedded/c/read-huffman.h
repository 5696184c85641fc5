// Deflate's prefix codes. Lengths alone define one: shorter words come first, and equal ones in their
// symbols' order.

#ifndef KENAZ_READ_HUFFMAN_H
#define KENAZ_READ_HUFFMAN_H

#include "read-packed.h"

// Words of up to HUFFMAN_TABLE_BITS are found by one look-up.
enum { HUFFMAN_LONGEST = 15, HUFFMAN_TABLE_BITS = 10, HUFFMAN_MOST_SYMBOLS = 288 };

struct huffman_code {
  // By the next bits of the input: 16 × the symbol + its word's length, or 0 if the word is longer.
  uint16_t table[1 << HUFFMAN_TABLE_BITS];
  // In the order of their words.
  uint16_t symbols[HUFFMAN_MOST_SYMBOLS];
  // By length: how many words there are, the first of them, and where its symbol is.
  struct {
    uint32_t count, word, place;
  } lengths[HUFFMAN_LONGEST + 1];
};

INLINE uint32_t reversed_bits(uint32_t word, unsigned length) {
  uint32_t reversed = 0;
  for (unsigned k = 0; k < length; k++) reversed = reversed << 1 | (word >> k & 1);
  return reversed;
}

// `lengths` has the length of each symbol's word, or 0 where it has none.
SHARED void huffman_define(struct huffman_code *code, const struct packed_input *input,
                           const uint8_t *lengths, unsigned count) {
  memset(code, 0, sizeof *code);
  uint32_t word = 0, place = 0;
  for (unsigned length = 1; length <= HUFFMAN_LONGEST; length++) {
    code->lengths[length].word = word *= 2;
    code->lengths[length].place = place;
    for (unsigned symbol = 0; symbol < count; symbol++) {
      if (lengths[symbol] != length) continue;
      code->lengths[length].count++;
      code->symbols[place++] = (uint16_t)symbol;
      // A word's highest bit comes first in the input, and any bits may follow its lowest.
      const uint32_t first = reversed_bits(word++, length);
      if (length > HUFFMAN_TABLE_BITS) continue;
      for (uint32_t k = first; k < 1 << HUFFMAN_TABLE_BITS; k += 1u << length)
        code->table[k] = (uint16_t)(symbol << 4 | length);
    }
  }
  if (word > 1 << HUFFMAN_LONGEST) packed_damaged(input, "a block's code has too many words");
}

SHARED unsigned huffman_read_long(const struct huffman_code *code, struct packed_input *input) {
  const uint32_t longest = reversed_bits(packed_peek_bits(input), HUFFMAN_LONGEST);
  for (unsigned length = HUFFMAN_TABLE_BITS + 1; length <= HUFFMAN_LONGEST; length++) {
    const uint32_t index = (longest >> (HUFFMAN_LONGEST - length)) - code->lengths[length].word;
    if (index >= code->lengths[length].count) continue;
    packed_skip_bits(input, length);
    return code->symbols[code->lengths[length].place + index];
  }
  packed_damaged(input, "some bits stand for no symbol");
}

INLINE unsigned huffman_read(const struct huffman_code *code, struct packed_input *input) {
  const unsigned found = code->table[packed_peek_bits(input) & ((1 << HUFFMAN_TABLE_BITS) - 1)];
  if (found == 0) return huffman_read_long(code, input);
  packed_skip_bits(input, found & 15);
  return found >> 4;
}

#endif
