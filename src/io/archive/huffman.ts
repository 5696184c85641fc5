// Deflate's prefix codes. Lengths alone define one: shorter words come first, and equal ones in their symbols' order.

import type { Cursor } from "./cursor.js";

const LONGEST_WORD = 15;
/** Words up to this long are found by one look-up. */
const TABLE_BITS = 10;
const TABLE_SIZE = 1 << TABLE_BITS;

function reverseBits(word: number, length: number): number {
  let reversed = 0;
  for (let i = 0; i < length; i++) reversed = (reversed << 1) | ((word >> i) & 1);
  return reversed;
}

export class HuffmanCode {
  /** False if there are more words than their lengths have room for. */
  readonly valid: boolean;
  /** By the next bits of the input: 16 × the symbol + its word's length, or 0 if the word is longer. */
  private readonly table: Uint16Array = new Uint16Array(TABLE_SIZE);
  /** By length: the symbols, and the word of the first. The others count up from it. */
  private readonly symbols: number[][] = Array.from({ length: LONGEST_WORD + 1 }, () => []);
  private readonly firstWords: number[] = [0];

  /** `lengths` has the length of each symbol's word, or 0 where it has none. */
  constructor(lengths: Uint8Array) {
    lengths.forEach((length, symbol) => this.symbols[length].push(symbol));
    let word = 0;
    for (let length = 1; length <= LONGEST_WORD; length++) {
      word *= 2;
      this.firstWords.push(word);
      for (const symbol of this.symbols[length]) this.enter(symbol, word++, length);
    }
    this.valid = word <= 2 ** LONGEST_WORD;
  }

  read(input: Cursor): number {
    const bits = input.peekBits();
    const found = this.table[bits & (TABLE_SIZE - 1)];
    if (found === 0) return this.readLong(input, bits);
    input.skipBits(found & 15);
    return found >> 4;
  }

  private enter(symbol: number, word: number, length: number): void {
    if (length > TABLE_BITS) return;
    // A word's highest bit comes first in the input, and any bits may follow its lowest.
    for (let i = reverseBits(word, length); i < TABLE_SIZE; i += 1 << length) {
      this.table[i] = (symbol << 4) | length;
    }
  }

  private readLong(input: Cursor, bits: number): number {
    const longest = reverseBits(bits, LONGEST_WORD);
    for (let length = TABLE_BITS + 1; length <= LONGEST_WORD; length++) {
      const index = (longest >> (LONGEST_WORD - length)) - this.firstWords[length];
      if (index >= this.symbols[length].length) continue;
      input.skipBits(length);
      return this.symbols[length][index];
    }
    return input.damaged("some bits stand for no symbol");
  }
}
