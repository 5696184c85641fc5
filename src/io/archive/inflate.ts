// Expands deflate, the compression of gzip and zip. A browser's own decoder is asynchronous, and the readers are not.
//
// The data is a series of blocks. A block is stored as it is, or is made of symbols in a Huffman code. A symbol is a
// byte, the end of the block, or the length of a copy from earlier output, which the copy's distance then follows.

import type { Cursor } from "./cursor.js";
import { HuffmanCode } from "./huffman.js";

const STORED = 0;
const FIXED = 1;
const DYNAMIC = 2;
const END_OF_BLOCK = 256;
const LONGEST_COPY = 258;
/** Below this length, a loop is faster than a call of `copyWithin`. */
const LONG_COPY = 32;
/** The order in which a dynamic block gives the lengths of the code that its other lengths are in. */
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

interface BlockCodes {
  readonly symbols: HuffmanCode;
  readonly distances: HuffmanCode;
}

let fixedCodes: BlockCodes | undefined;

function newFixedCodes(): BlockCodes {
  const lengths = new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280);
  return { symbols: new HuffmanCode(lengths), distances: new HuffmanCode(new Uint8Array(32).fill(5)) };
}

function codeOf(input: Cursor, lengths: Uint8Array): HuffmanCode {
  const code = new HuffmanCode(lengths);
  return code.valid ? code : input.damaged("a block's code has too many words");
}

function readDynamicCodes(input: Cursor): BlockCodes {
  const symbolCount = 257 + input.bits(5);
  const distanceCount = 1 + input.bits(5);
  const innerLengths = new Uint8Array(LENGTH_ORDER.length);
  for (const symbol of LENGTH_ORDER.slice(0, 4 + input.bits(4))) innerLengths[symbol] = input.bits(3);
  const lengths = readLengths(input, codeOf(input, innerLengths), symbolCount + distanceCount);
  return {
    symbols: codeOf(input, lengths.subarray(0, symbolCount)),
    distances: codeOf(input, lengths.subarray(symbolCount)),
  };
}

/** A symbol below 16 is a length. 16 repeats the last length, and 17 and 18 are runs of zeros. */
function readLengths(input: Cursor, code: HuffmanCode, count: number): Uint8Array {
  const lengths = new Uint8Array(count);
  for (let at = 0; at < count;) {
    const symbol = code.read(input);
    if (symbol < 16) {
      lengths[at++] = symbol;
      continue;
    }
    const repeats = symbol === 16;
    const run = symbol === 18 ? 11 + input.bits(7) : 3 + input.bits(repeats ? 2 : 3);
    if (at + run > count || (repeats && at === 0)) input.damaged("a block's code has a run out of place");
    if (repeats) lengths.fill(lengths[at - 1], at, at + run);
    at += run;
  }
  return lengths;
}

/** After the first eight, each four symbols take one more extra bit, and so cover twice the range. */
function readCopyLength(input: Cursor, symbol: number): number {
  const index = symbol - END_OF_BLOCK - 1;
  if (index < 8) return 3 + index;
  if (index >= 28) return index === 28 ? LONGEST_COPY : input.damaged("a copy has no valid length");
  const extra = (index >> 2) - 1;
  return 3 + ((4 + (index & 3)) << extra) + input.bits(extra);
}

/** After the first four, each two symbols take one more extra bit. */
function readDistance(input: Cursor, symbol: number): number {
  if (symbol < 4) return 1 + symbol;
  if (symbol >= 30) input.damaged("a copy has no valid distance");
  const extra = (symbol >> 1) - 1;
  return 1 + ((2 + (symbol & 1)) << extra) + input.bits(extra);
}

function copyBack(output: Uint8Array, at: number, distance: number, length: number): void {
  const end = at + length;
  if (length < LONG_COPY) {
    for (let to = at; to < end; to++) output[to] = output[to - distance];
    return;
  }
  // A copy may overlap itself, which repeats its start: each step doubles what there is to copy from.
  const from = at - distance;
  for (let to = at; to < end; to += to - from) output.copyWithin(to, from, Math.min(to, from + end - to));
}

/**
 * Writes what fits in `output`, and only counts the rest. Counting takes time in proportion to the compressed
 * bytes and no memory, so data that expands past `limit` is found out quickly.
 */
export class Inflater {
  /** The bytes expanded so far, written or not. */
  length: number = 0;

  constructor(
    private readonly input: Cursor,
    private readonly output: Uint8Array,
    private readonly limit: number,
    private readonly refuse: () => never,
  ) {}

  /** Expands the stream at the input's place, after any earlier ones. */
  inflate(): void {
    const { input } = this;
    const start = this.length;
    for (let last = false; !last;) {
      last = input.bits(1) === 1;
      const kind = input.bits(2);
      if (kind === STORED) this.storedBlock();
      else if (kind === FIXED) this.codedBlock((fixedCodes ??= newFixedCodes()), start);
      else if (kind === DYNAMIC) this.codedBlock(readDynamicCodes(input), start);
      else input.damaged("a block is of no known kind");
      if (this.length > this.limit) this.refuse();
    }
    input.align();
  }

  private storedBlock(): void {
    const { input, output } = this;
    input.align();
    const length = input.number(2);
    if (length + input.number(2) !== 0xffff) input.damaged("a block's two lengths disagree");
    const bytes = input.take(length);
    if (this.length + length <= output.length) output.set(bytes, this.length);
    this.length += length;
  }

  private codedBlock({ symbols, distances }: BlockCodes, start: number): void {
    const { input, output, limit } = this;
    let at = this.length;
    while (at <= limit) {
      const symbol = symbols.read(input);
      if (symbol === END_OF_BLOCK) break;
      if (symbol < END_OF_BLOCK) {
        if (at < output.length) output[at] = symbol;
        at++;
        continue;
      }
      const length = readCopyLength(input, symbol);
      const distance = readDistance(input, distances.read(input));
      if (distance > at - start) input.damaged("a copy starts before the data does");
      if (at + length <= output.length) copyBack(output, at, distance, length);
      at += length;
    }
    this.length = at;
  }
}
