// The options and commands that need generated code.

import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { SAVED } from "../io/values.js";
import { compiledBackends } from "../support/backends.js";
import { failure, kenaz, output, scratchFiles, SEVERAL, SINGLE } from "./command.js";

const file = scratchFiles();
const read = (name: string) => readFileSync(file(name), "utf8");
const ROWS = "[[1, 2], [3, 4]]";
const SUMS = "[3i32, 7i32]\n";

const paramsOf = async (...words: string[]) =>
  [...(await output(["run", SEVERAL, ...words, "--print-params"])).matchAll(/^(\S+) \((\w+)\)$/gm)].map(
    ([, name, kind]) => ({ name, kind }),
  );

const backends = compiledBackends.filter(({ name }) => name !== "webgpu-limits");

describe.each(backends)("on $name", ({ backend, schedule }) => {
  const device = ["--backend", backend, "--schedule", schedule!];
  const rows = (command: string, ...words: string[]) => [command, SEVERAL, "-e", "rows", ...device, ...words];

  test("-P profiles the timed runs by kernel and line, and -L logs", async () => {
    const { out, err } = await kenaz(["run", SINGLE, ...device, "-PLr3"], "[1, 2]");
    expect(out).toBe("[2i32, 4i32]\n");
    expect(err).toContain('Compiled "double"');
    expect(err).toMatch(/^ *\d+ +\d+ +3 +\w+ +\S*single\.ts:3$/m);
    expect(err).toMatch(/^ *\d+ +\d+ +3 +\S*single\.ts:3$/m);
  });

  test("parameters are listed, set in order, and shown by explain", async () => {
    const { name } = (await paramsOf("-e", "rows", ...device)).find(({ kind }) => kind === "threshold")!;
    const tuning = file("set.tuning", `dot.split_0=1\n${name}=5\n`);
    expect(await output(rows("explain", "--default-threshold=3"))).toContain(`${name} = 3,`);
    expect(await output(rows("explain", "--size", `${name}=4`, "--tuning", tuning))).toContain(
      `${name} = 5,`,
    );
    expect(await output(rows("explain", "--tuning", tuning, "--param", `${name}=4`))).toContain(
      `${name} = 4,`,
    );
    expect(await failure(rows("run", "--param", "rows.nope=1"), ROWS)).toContain(name);
  });

  test("sizes leave the result alone", async () => {
    const sizes = [
      "--default-group-size=8",
      "--default-num-groups=3",
      "--default-tile-size=4",
      "--num-threads=1",
    ];
    expect(await output(rows("run", "-D", ...sizes), ROWS)).toBe(SUMS);
  });
});

describe("on the cpu backend", () => {
  const rows = (command: string, ...words: string[]) => [
    command,
    SEVERAL,
    "-e",
    "rows",
    "--backend=cpu",
    ...words,
  ];

  test.each(Object.entries(SAVED))("a tuning file may be saved as %s", async (_, save) => {
    const [{ name }] = await paramsOf("-e", "rows", "--backend=cpu");
    const explained = (text: string | Uint8Array) =>
      output(rows("explain", "--tuning", file("saved.tuning", text)));
    const clean = `${name}=1\n-- tuned\n${name}=2\n`;
    expect(await explained(save(clean))).toContain(`${name} = 2,`);
  });

  test("bench gives a table, or JSON, for files and generated values", async () => {
    const words = rows("bench", file("rows.in", ROWS), "-g", "[9][9]i32", "-r", "5");
    expect(await output(words)).toMatch(
      /^data .*median.*\n.*rows\.in +5( +\d+){4}\n\[9\]\[9\]i32 +5( +\d+){4}\n$/,
    );
    const { backend, datasets } = JSON.parse(await output([...words, "--json"]))[`${SEVERAL}:rows`];
    expect([backend, ...Object.keys(datasets)]).toEqual(["cpu", file("rows.in"), "[9][9]i32"]);
    const { runtimes, min, lowerQuartile, median, upperQuartile, max } = datasets["[9][9]i32"];
    expect([min, lowerQuartile, median, upperQuartile, max]).toEqual(runtimes.toSorted((a, b) => a - b));
    await output([...words, "--json", file("times.json")]);
    expect(JSON.parse(read("times.json"))).toHaveProperty([`${SEVERAL}:rows`, "datasets"]);
  });

  test("autotune writes the file that bench loads, and keeps other entries' lines", async () => {
    const words = [file("program.ts", ""), "-e", "rows", "--backend=cpu", "-r", "1"];
    file("program.ts.tuning", "rows.stale=1\ndot.split_0=2\n");
    const { code, out, err } = await kenaz(["autotune", ...words], ROWS, SEVERAL);
    expect([code, out], err).toEqual([0, ""]);
    expect(err).toContain("Pass 1, 1 of");
    const names = (await paramsOf("-e", "rows", "--backend=cpu")).map(({ name }) => name);
    expect(read("program.ts.tuning").replace(/=\d+/g, "")).toBe(`dot.split_0\n${names.join("\n")}\n`);
    const bench = await kenaz(["bench", ...words], ROWS, SEVERAL);
    expect(bench).toMatchObject({ code: 0, err: expect.stringContaining("program.ts.tuning") });
  });

  test("autotune stops at a program's failure", async () => {
    const words = ["autotune", SEVERAL, "-e", "pick", "--backend=cpu", "-o", file("pick.tuning")];
    expect(await failure(words, "[1] 1")).toContain("Index 1");
    expect(existsSync(file("pick.tuning"))).toBe(false);
  });
});

test("explain needs no device", async () => {
  expect(await output(["explain", SINGLE, "--backend=webgpu", "--no-device"])).toContain("1 kernel in WGSL");
});

test.each([
  ["--dump-opencl", "__kernel"],
  ["--dump-wgsl", "@compute"],
])("%s writes source and does not run", async (option, word) => {
  expect(await output(["run", SINGLE, option, file("dump")], "no value")).toBe("");
  expect(read("dump")).toContain(word);
});

describe.each(backends.filter(({ name }) => name === "opencl-gpu"))("on $name", () => {
  const run = (...words: string[]) => ["run", SINGLE, "--schedule=gpu", ...words];

  test("edited source is what runs, with the build options", async () => {
    await output(run("--dump-opencl", file("double.cl")));
    file("double.cl", `${read("double.cl")}\n#ifndef WANTED\n#error not wanted\n#endif\n`);
    expect(await failure(run("--load-opencl", file("double.cl")), "[1]")).toContain("not wanted");
    expect(await output(run("--load-opencl", file("double.cl"), "--build-option", "-DWANTED"), "[1]")).toBe(
      "[2i32]\n",
    );
  });

  test("a dumped binary loads, for its own entry only", async () => {
    expect(await output(run("--dump-opencl-binary", file("double.bin")))).toBe("");
    expect(await output(run("--load-opencl-binary", file("double.bin")), "[1]")).toBe("[2i32]\n");
    const other = ["run", SEVERAL, "--load-opencl-binary", file("double.bin")];
    expect(await failure(other, "[1] [2]")).toContain("does not hold the kernels");
  });
});
