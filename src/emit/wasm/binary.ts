// The encodings of the WebAssembly binary format.

/** Bytes, nested freely so that joining pieces copies nothing. */
export type Code = number | readonly Code[];

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

export function signed(value: bigint): Code {
  const low = Number(value & 0x7fn);
  return value >= -64n && value < 64n ? low : [low | 0x80, signed(value >> 7n)];
}

export function flatten(code: Code, into: number[] = []): number[] {
  if (typeof code === "number") into.push(code);
  else for (const piece of code) flatten(piece, into);
  return into;
}

/** The number of items, then the items. */
export function list(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

/** The number of bytes, then the bytes. */
export function sized(code: Code): Code {
  return list(flatten(code));
}

export function text(value: string): Code {
  return list([...new TextEncoder().encode(value)]);
}
