// A place in compressed data, which is read by the byte or by the bit.

import { ArgumentError } from "../../errors.js";

export class Cursor {
  at: number = 0;
  /** How many bits of the byte at `at` have been read, from its lowest. */
  private bit: number = 0;
  private readonly view: DataView;

  /** Errors call the input `name`, and say that it is a `format`, such as "gzip file". */
  constructor(
    readonly bytes: Uint8Array,
    private readonly name: string,
    private readonly format: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  take(length: number): Uint8Array {
    if (this.at + length > this.bytes.length) this.cutOff();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  /** A little-endian whole number of `length` bytes. */
  number(length: number): number {
    return this.take(length).reduceRight((high, byte) => high * 256 + byte, 0);
  }

  /** At least the next 24 bits, the first one lowest. Those past the end are zeros. */
  peekBits(): number {
    const { bytes, at, bit } = this;
    if (at + 4 <= bytes.length) return this.view.getInt32(at, true) >> bit;
    return bytes.subarray(at).reduceRight((high, byte) => (high << 8) | byte, 0) >> bit;
  }

  /** Both formats put more after their compressed data, so to reach the end is to be cut off. */
  skipBits(count: number): void {
    const bits = this.bit + count;
    this.at += bits >> 3;
    this.bit = bits & 7;
    if (this.at >= this.bytes.length) this.cutOff();
  }

  bits(count: number): number {
    const value = this.peekBits() & ((1 << count) - 1);
    this.skipBits(count);
    return value;
  }

  /** Moves to the start of a byte. */
  align(): void {
    if (this.bit > 0) this.at++;
    this.bit = 0;
  }

  fail(cause: string): never {
    throw new ArgumentError(`${this.name}, byte ${Math.min(this.at, this.bytes.length)}: ${cause}.`);
  }

  damaged(sign: string): never {
    this.fail(`the ${this.format} is damaged: ${sign}`);
  }

  private cutOff(): never {
    this.at = this.bytes.length;
    this.fail(`the ${this.format} is cut off`);
  }
}
