/**
 * @jest-environment jsdom
 * @jest-environment-options {"customExportConditions": ["node"]}
 */

require("./in-jest.cjs")(globalThis.backends);
