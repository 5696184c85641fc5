// Between users' values and the leaves that programs take and give.

export { checkNoSurplus, checkOptionsObject } from "./calls.js";
export { destinationsOf } from "./destinations.js";
export { checkDimensions, flattenArguments, flattenInput } from "./flatten.js";
export type { ArrayLeaf, Foreign } from "./leaves.js";
export { assembleOutput, assembleWith, type Collection } from "./output.js";
export { depthOf, describeSchema, leafCount, leafTypes } from "./schema.js";
export { describeValue, elementsIn, readShape, refuse, type Where } from "./values.js";
