// Tuning files that the first release wrote for the benchmark's workloads. They must always load.

import { readFileSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { explain, newConfig, type Options } from "kenaz";
import * as workloads from "../../bench/workloads.js";

const DEVICES: Record<string, Partial<Options>> = {
  cpu: { backend: "cpu" },
  opencl: { backend: "opencl", schedule: "cpu" },
  "opencl-gpu": { backend: "opencl", schedule: "gpu" },
  webgpu: { backend: "webgpu" },
};

const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
afterEach(() => warn.mockClear());

test.each(Object.entries(DEVICES))(
  "%s.tuning sets each parameter, or says that it is gone",
  (file, options) => {
    const text = readFileSync(new URL(`${file}.tuning`, import.meta.url), "utf8");
    const config = newConfig(options);
    config.loadTuning(text);
    const settings = text
      .trim()
      .split("\n")
      .map((line) => line.split("="));
    const entries = new Set(settings.map(([name]) => name.split(".")[0]));
    const explained = [...entries].map((name) => explain(workloads[name as "dot"], config)).join("\n");
    const warned = warn.mock.calls.join("\n");
    for (const [name, value] of settings)
      expect(explained.includes(`${name} = ${value},`) || warned.includes(name), name).toBe(true);
    expect(warn.mock.calls.length).toBeLessThanOrEqual(entries.size);
  },
);

test("a parameter that is gone is ignored, with one warning", () => {
  const config = newConfig({ backend: "cpu" });
  config.loadTuning("saxpy.suff_tiled_3=8\nsaxpy.split_7=100");
  for (let k = 0; k < 2; k++) expect(explain(workloads.saxpy, config)).toContain("saxpy.num_groups_0");
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/ignoring .*suff_tiled_3, saxpy\.split_7/)]]);
});

test("a name that no release could have made is an error", () => {
  const config = newConfig({ backend: "cpu" });
  config.loadTuning("saxpy.num_gropus_0=8");
  expect(() => explain(workloads.saxpy, config)).toThrow('no tuning parameter "saxpy.num_gropus_0"');
});
