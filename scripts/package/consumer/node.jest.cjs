require("./in-jest.cjs")(globalThis.backends);
