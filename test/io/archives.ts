// Archives for the tests of the data formats.

import { readFileSync } from "node:fs";
import { deflateRawSync, gzipSync } from "node:zlib";

/** Each holds the float64s 1, 2, 3 and the int64s 4, 5, 6. `samples/make.py` wrote them. */
export const sample = (name: string) => readFileSync(new URL(`samples/${name}.npz`, import.meta.url));

const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
const halves = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);

/** A deflated zip archive. `listed` overrides what its directory says of each file, or leaves one out. */
export function zip(
  files: Record<string, string | Uint8Array>,
  listed: { size?: number; method?: number; flags?: number; without?: string } = {},
): Buffer {
  let body = Buffer.alloc(0);
  let directory = Buffer.alloc(0);
  for (const [name, contents] of Object.entries(files)) {
    const path = Buffer.from(name);
    const packed = deflateRawSync(contents);
    const checksum = gzipSync(contents).subarray(-8).readUInt32LE();
    const { size = Buffer.from(contents).length, method = 8, flags = 0 } = listed;
    const fields = [
      halves(20, flags, method, 0, 0),
      words(checksum, packed.length, size),
      halves(path.length, 0),
    ];
    const entry = [words(0x02014b50), halves(20), ...fields, halves(0, 0, 0), words(0, body.length), path];
    if (name !== listed.without) directory = Buffer.concat([directory, ...entry]);
    body = Buffer.concat([body, words(0x04034b50), ...fields, path, packed]);
  }
  const count = Object.keys(files).filter((name) => name !== listed.without).length;
  const end = [
    words(0x06054b50),
    halves(0, 0, count, count),
    words(directory.length, body.length),
    halves(0),
  ];
  return Buffer.concat([body, directory, ...end]);
}

/** 3 MB of gzip that stand for 3 GiB of spaces. */
export const hugeGzip = () => Buffer.concat(Array(3 * 1024).fill(gzipSync(Buffer.alloc(2 ** 20, " "))));
