import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { newContext } from "../../src/index.js";
import { backends } from "../support/backends.js";
import { onEachBackend } from "../support/harness.js";
import { ints } from "./programs.js";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

// Under node_modules, where the bundle finds the drivers' packages.
const cache = here("../../node_modules/.cache");
mkdirSync(cache, { recursive: true });
const folder = mkdtempSync(join(cache, "kenaz-"));
const bundle = join(folder, "script.mjs");

beforeAll(async () => {
  await build({
    entryPoints: [here("script.ts")],
    outfile: bundle,
    bundle: true,
    minify: true,
    platform: "node",
    format: "esm",
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

onEachBackend(
  (on) => {
    test.each(["free", "forget", "worker"])(
      "a minified script ends by itself, with code 0: %s",
      async (ending) => {
        const { stdout } = await promisify(execFile)(process.execPath, [bundle, on.backend, ending], {
          timeout: 100_000,
        });
        expect(stdout).toBe("144\n");
      },
    );

    test("contexts can be opened and freed over and over", async () => {
      for (let k = 0; k < (on.backend === "webgpu" ? 20 : 200); k++) {
        await using ctx = newContext(on.config());
        expect(await (await ctx.newArray(ints, [k])).index(0)).toBe(k);
      }
    });
  },
  backends.filter(({ name }) => ["reference", "cpu", "opencl-cpu", "webgpu"].includes(name)),
);
