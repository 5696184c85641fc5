// The checksum of gzip and zip.

const POLYNOMIAL = 0xedb88320;

let tables: Int32Array[] | undefined;

/** By byte: what it adds to the checksum when `following` more bytes come after it. */
function newTable(following: number): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8 * (following + 1); bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
    return crc;
  });
}

export function crc32(bytes: Uint8Array): number {
  const [last, third, second, first] = (tables ??= [0, 1, 2, 3].map(newTable));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = -1;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    crc ^= view.getInt32(at, true);
    crc = first[crc & 255] ^ second[(crc >>> 8) & 255] ^ third[(crc >>> 16) & 255] ^ last[crc >>> 24];
  }
  for (; at < bytes.length; at++) crc = last[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}
