// The encodings of the WebAssembly binary format.

import { encodeUtf8 } from "../../text.js";

/** Bytes, nested freely so that joining pieces copies nothing. */
export type Code = number | Uint8Array | readonly Code[];

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

export function signed(value: bigint): Code {
  const low = Number(value & 0x7fn);
  return value >= -64n && value < 64n ? low : [low | 0x80, signed(value >> 7n)];
}

/** `signed` for an i32, without the cost of a bigint. */
export function signed32(value: number): Code {
  return value >= -64 && value < 64 ? value & 0x7f : [(value & 0x7f) | 0x80, signed32(value >> 7)];
}

export class ByteWriter {
  private bytes: Uint8Array<ArrayBuffer> = new Uint8Array(64);
  private length: number = 0;

  get written(): Uint8Array<ArrayBuffer> {
    return this.bytes.subarray(0, this.length);
  }

  write(pieces: readonly Code[]): this {
    for (let k = 0; k < pieces.length; k++) {
      const piece = pieces[k];
      if (typeof piece === "number") {
        if (this.length === this.bytes.length) this.grow(1);
        this.bytes[this.length++] = piece;
      } else if (Array.isArray(piece)) {
        this.write(piece);
      } else {
        if (this.length + piece.length > this.bytes.length) this.grow(piece.length);
        this.bytes.set(piece as Uint8Array, this.length);
        this.length += piece.length;
      }
    }
    return this;
  }

  private grow(more: number): void {
    const old = this.bytes;
    this.bytes = new Uint8Array(2 * (this.length + more));
    this.bytes.set(old);
  }
}

export const flatten = (code: Code): Uint8Array<ArrayBuffer> => new ByteWriter().write([code]).written;

/** The number of items, then the items. */
export function list(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

/** The number of bytes, then the bytes. */
export function sized(code: Code): Code {
  const bytes = flatten(code);
  return [unsigned(bytes.length), bytes];
}

export function text(value: string): Code {
  return sized(encodeUtf8(value));
}
