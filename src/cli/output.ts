// Prints values to standard output.

import { writeBinary, writeNpy, type DataValue } from "../io/index.js";
import { textPieces } from "../io/text-writer.js";
import { formatType } from "../io/value.js";
import type { Host } from "./host.js";

export type Format = "text" | "binary" | "npy" | "type";

/** Text ends its line; the binary formats add nothing. */
export async function printValue(value: DataValue, format: Format, host: Host): Promise<void> {
  if (format === "binary") return host.write(writeBinary(value));
  if (format === "npy") return host.write(writeNpy(value));
  if (format === "type") return host.write(`${formatType(value)}\n`);
  for (const piece of textPieces(value)) await host.write(piece);
  await host.write("\n");
}
