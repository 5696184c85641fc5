/** @jest-environment jsdom */

// Jest takes the package's browser build here.
require("./in-jest.cjs")(["auto", "cpu"]);
