// Between users' values and the leaves that programs take and give.

export { flattenArguments, flattenInput } from "./flatten.js";
export type { ArrayLeaf, Foreign } from "./leaves.js";
export { assembleOutput, assembleWith } from "./output.js";
export { describeSchema, leafCount, leafTypes } from "./schema.js";
export { describeValue } from "./values.js";
