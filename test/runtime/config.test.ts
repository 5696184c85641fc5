import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { ArgumentError, newConfig, newContext } from "../../src/index.js";
import { settingsOf } from "../../src/runtime/config/settings.js";

describe("options", () => {
  test("each has a setter that returns the config", () => {
    const config = newConfig({ numThreads: 2, device: undefined });
    expect(config.setBackend("cpu").setMemoryLimit(1000).setRequires(["f64"]).addBuildOption("-w")).toBe(
      config,
    );
    expect(settingsOf(config)).toMatchObject({
      backend: "cpu",
      numThreads: 2,
      memoryLimit: 1000,
      requires: ["f64"],
      buildOptions: ["-w"],
    });
  });

  test.each([
    [{ backend: "cuda" }, /backend: expected one of "auto", "opencl".*but got "cuda"/],
    [{ numThreads: -1 }, /numThreads: expected a whole number/],
    [{ defaultGroupSize: 1.5 }, /defaultGroupSize.*1\.5/],
    [{ memoryLimit: NaN }, /memoryLimit.*NaN/],
    [{ requires: ["f16"] }, /requires/],
    [{ debugging: 1 }, /true or false/],
    [{ threads: 2 }, /no option "threads".*numThreads/],
    [{ toString: 2 }, /no option "toString"/],
    ["cpu", /an object of options/],
  ])("%j is refused", (options, message) => {
    expect(() => newConfig(options as never)).toThrow(ArgumentError);
    expect(() => newConfig(options as never)).toThrow(message);
  });

  test("a context keeps its own copy", async () => {
    const config = newConfig({ backend: "reference" });
    await using ctx = newContext(config);
    config.setBackend("cpu");
    expect((await ctx.info()).backend).toBe("reference");
  });

  test("newContext wants a config, not bare options", () => {
    expect(() => newContext({ backend: "cpu" } as never)).toThrow(/newConfig/);
  });

  test("a config prints what was set", () => {
    expect(inspect(newConfig({ backend: "cpu" }))).toBe("{ backend: 'cpu' }");
  });
});

describe("tuning files", () => {
  const paramsOf = (text: string) => Object.fromEntries(settingsOf(newConfig().loadTuning(text)).params);
  const saved = "\ufeff-- tuned\r\n\r\nf.a=1\r\n# note\r\n f.b = 20 -- why\r\nf.a=3";

  test.each([
    ["with a mark, CRLF, comments and no final newline", saved],
    ["in UTF-16, read as UTF-8", Buffer.from(saved, "utf16le").toString()],
    ["in big-endian UTF-16, read as UTF-8", Buffer.from(saved, "utf16le").swap16().toString()],
  ])("read the same %s, and the last duplicate wins", (_, text) => {
    expect(paramsOf(text)).toEqual({ "f.a": 3, "f.b": 20 });
  });

  test("a value past i32 means never", () => {
    expect(paramsOf("f.a=9223372036854775807")).toEqual({ "f.a": 2 ** 31 - 1 });
  });

  test("Futhark's names for the defaults set the defaults", () => {
    const config = newConfig().loadTuning("default_thread_block_size=64\ndefault_threshold=9");
    expect(settingsOf(config)).toMatchObject({
      defaultGroupSize: 64,
      defaultThreshold: 9,
      params: new Map(),
    });
  });

  test.each(["f.b", "f.b=", "=3", "f.b=-1", "f.b=1.5", "f.b=1 2"])(
    "%j is refused, and sets nothing",
    (line) => {
      const config = newConfig();
      expect(() => config.loadTuning(`f.a=1\n${line}\n`)).toThrow(/line 2/);
      expect(settingsOf(config).params.size).toBe(0);
    },
  );
});
