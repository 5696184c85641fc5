import { expect, test, vi } from "vitest";
import { scratchFiles } from "../../cli/command.js";
import { backends } from "../../support/backends.js";
import { buildHarness, compareReaders } from "./compare.js";

// Random digits often have a leading zero, which is warned of.
vi.spyOn(console, "warn").mockImplementation(() => {});

const file = scratchFiles();

test.runIf(backends.some(({ name }) => name === "native"))(
  "the reader of executables, under sanitizers, accepts and refuses what src/io does, in its words",
  () => {
    const { accepted, differences } = compareReaders(buildHarness(file(".")), 0, 6000);
    expect(differences).toEqual([]);
    expect(accepted).toBeGreaterThan(1000);
  },
);
