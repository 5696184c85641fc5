// Between text and bytes. Jest's jsdom has no `TextEncoder` or `TextDecoder`, but it has Node's `Buffer`.
// That is reached through `globalThis`, so that no bundler adds a copy of it.

export function encodeUtf8(text: string): Uint8Array {
  if (typeof TextEncoder === "function") return new TextEncoder().encode(text);
  return new Uint8Array(globalThis.Buffer.from(text));
}

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

const decoders: Partial<Record<Encoding, TextDecoder>> = {};

/** A byte-order mark stays in the text. */
export function decodeBytes(bytes: Uint8Array, encoding: Encoding = "utf-8"): string {
  if (typeof TextDecoder === "function") {
    return (decoders[encoding] ??= new TextDecoder(encoding, { ignoreBOM: true })).decode(bytes);
  }
  const copy = globalThis.Buffer.from(bytes);
  return encoding === "utf-16be" ? copy.swap16().toString("utf-16le") : copy.toString(encoding);
}
