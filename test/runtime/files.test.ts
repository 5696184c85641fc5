// Build options, dumped source and binaries, and the disk cache.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ArgumentError, DeviceError, entry, newContext, type Config } from "../../src/index.js";
import { backends } from "../support/backends.js";
import { onEachBackend } from "../support/harness.js";
import { ints, plus, temporaryFolder } from "./programs.js";

const adding = (k: number) => entry("marked", [ints], (xs) => xs.map((x) => x.add(k)));
const marked = adding(12345);

const only = (...names: string[]) => backends.filter(({ name }) => names.includes(name));

/** Runs an entry in a new context, and gives its first result and the number of builds. */
async function runWith(config: Config, program = marked): Promise<[number, number]> {
  await using ctx = newContext(config);
  return [(await ctx.run(program, [0]))[0], (await ctx.report()).compilations];
}

const edit = (path: string, change: (text: string) => string) =>
  writeFileSync(path, change(readFileSync(path, "utf8")));

onEachBackend(
  (on) => {
    test("a dumped source of two entries can be edited and loaded", async () => {
      const path = join(temporaryFolder(), "kernels");
      await using dumping = newContext(on.config().dumpProgramTo(path));
      const { source } = await dumping.compile(marked);
      await dumping.compile(plus);
      expect(readFileSync(path, "utf8")).toContain(source);

      edit(path, (text) => text.replaceAll("12345", "54321").replaceAll("\n", "\r\n"));
      await using loading = newContext(on.config().loadProgramFrom(path));
      expect(await loading.run(plus, [1], 2)).toEqual(Int32Array.of(3));
      expect(await loading.run(marked, [0])).toEqual(Int32Array.of(54321));
      await expect(loading.run(adding(6), [0])).rejects.toThrow(
        /does not hold the kernels of entry "marked"/,
      );
    });

    test("a source that does not build gives the driver's log", async () => {
      const path = join(temporaryFolder(), "kernels");
      await expect(runWith(on.config().loadProgramFrom(path))).rejects.toThrow(/Cannot read/);
      writeFileSync(path, "not_a_program here;");
      const failure = await runWith(on.config().loadProgramFrom(path)).catch((error) => error);
      expect(failure).toBeInstanceOf(DeviceError);
      expect(failure.message).toContain("not_a_program");
    });
  },
  only("opencl-cpu", "webgpu"),
);

onEachBackend((on) => {
  test("build options reach the compiler", async () => {
    const path = join(temporaryFolder(), "kernels.cl");
    await runWith(on.config().dumpProgramTo(path));
    edit(path, (text) => text.replaceAll("12345", "CHOSEN"));
    expect(await runWith(on.config().loadProgramFrom(path).addBuildOption("-DCHOSEN=8"))).toEqual([8, 1]);
  });

  test("a dumped binary runs with no build; a damaged one, or another program's, is refused", async () => {
    const path = join(temporaryFolder(), "kernels.bin");
    const loading = on.config().loadBinaryFrom(path);
    await runWith(on.config().dumpBinaryTo(path));
    expect(await runWith(loading)).toEqual([12345, 0]);
    await expect(runWith(loading, adding(6))).rejects.toThrow(/another program/);
    writeFileSync(path, readFileSync(path).subarray(0, -1));
    await expect(runWith(loading)).rejects.toThrow(/damaged/);
  });

  test("the disk cache is shared, keyed on source and options, and rebuilt when damaged", async () => {
    const cacheDir = join(temporaryFolder(), "new", "cache");
    const config = on.config({ cacheDir });
    await Promise.all([runWith(config), runWith(config)]);
    const names = readdirSync(cacheDir);
    expect(names).toHaveLength(1);
    expect(await runWith(config)).toEqual([12345, 0]);

    const contents = readFileSync(join(cacheDir, names[0]));
    contents[contents.length >> 1] ^= 1;
    writeFileSync(join(cacheDir, names[0]), contents);
    expect(await runWith(config)).toEqual([12345, 1]);
    expect(await runWith(config)).toEqual([12345, 0]);

    expect(await runWith(config, adding(6))).toEqual([6, 1]);
    expect(await runWith(config.addBuildOption("-DOTHER"))).toEqual([12345, 1]);
  });

  test("a cache that cannot be written costs only the build", async () => {
    const cacheDir = join(temporaryFolder(), "file");
    writeFileSync(cacheDir, "");
    expect(await runWith(on.config({ cacheDir }))).toEqual([12345, 1]);
  });
}, only("opencl-cpu"));

onEachBackend(
  (on) => {
    test("what only OpenCL has is refused clearly", async () => {
      await expect(runWith(on.config().addBuildOption("-w"))).rejects.toThrow(/only for the opencl backend/);
      await expect(runWith(on.config().dumpBinaryTo("unwritten"))).rejects.toThrow(ArgumentError);
      await expect(runWith(on.config().loadBinaryFrom("unread"))).rejects.toThrow(/Only the opencl backend/);
    });
  },
  only("reference", "cpu", "webgpu"),
);

onEachBackend(
  (on) => {
    test("a listing can be dumped, but not loaded", async () => {
      const path = join(temporaryFolder(), "listing");
      await runWith(on.config().dumpProgramTo(path));
      expect(readFileSync(path, "utf8")).toContain("12345");
      await expect(runWith(on.config().loadProgramFrom(path))).rejects.toThrow(ArgumentError);
      await expect(runWith(on.config().dumpProgramTo(join(path, "under")))).rejects.toThrow(/Cannot write/);
    });
  },
  only("reference", "cpu"),
);
