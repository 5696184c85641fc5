// `kenaz/testing`: property-based tests of programs and operators. It needs the package fast-check.

export { arbitrary, arbitraryArguments, type ArgumentOptions } from "./arbitraries.js";
export { checkOperator, type OperatorOptions } from "./operator.js";
export type { CheckOptions } from "./options.js";
export { checkAgainstReference } from "./reference.js";
