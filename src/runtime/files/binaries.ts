// The file that holds drivers' binaries. Some drivers crash on a damaged one, so each has a checksum.
// Before each binary stands a line: "kenaz-binary <key> <checksum> <length in 12 digits>".

import { digest } from "./disk.js";
import { decodeBytes, encodeUtf8 } from "../../text.js";

const HEADER = /^kenaz-binary (\w{64}) (\w{64}) (\d{12})\n$/;
const HEADER_BYTES = "kenaz-binary ".length + 65 + 65 + 13;

/** Each key is a digest. */
export function packBinaries(binaries: Iterable<[string, Uint8Array]>): Uint8Array {
  const parts = [...binaries].flatMap(([key, binary]) => {
    const header = `kenaz-binary ${key} ${digest(binary)} ${String(binary.length).padStart(12, "0")}\n`;
    return [encodeUtf8(header), binary];
  });
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let end = 0;
  for (const part of parts) {
    whole.set(part, end);
    end += part.length;
  }
  return whole;
}

/** Undefined if the file is damaged, or of another kind. */
export function unpackBinaries(contents: Uint8Array): Map<string, Uint8Array> | undefined {
  const binaries = new Map<string, Uint8Array>();
  for (let at = 0; at < contents.length;) {
    const header = HEADER.exec(decodeBytes(contents.subarray(at, (at += HEADER_BYTES))));
    if (!header) return undefined;
    const [, key, checksum, length] = header;
    const binary = contents.subarray(at, (at += Number(length)));
    if (digest(binary) !== checksum) return undefined;
    binaries.set(key, binary);
  }
  return binaries;
}
