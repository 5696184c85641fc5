// `kenaz/io`: Futhark's text and binary data formats, and NumPy's .npy and .npz. Nothing here needs Node.

export { writeBinary } from "./binary.js";
export { decodeText, type FileContents } from "./encoding.js";
export { readArguments, resultValues } from "./entries.js";
export { writeNpy } from "./npy.js";
export { readNpy, readNpz, readValues, type ReadOptions, type ReadValuesOptions } from "./read.js";
export { writeText } from "./text-writer.js";
export type { DataValue } from "./value.js";
