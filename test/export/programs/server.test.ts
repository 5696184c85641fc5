import { spawnSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { readValues, writeText } from "kenaz/io";
import { afterEach, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { scratchFiles } from "../../cli/command.js";
import { build, canBuild, execute, SANITIZED, Server } from "./support.js";

const SUBJECT = fileURLToPath(new URL("subject.ts", import.meta.url));
const file = scratchFiles();
const program = file("subject");

beforeAll(async () => {
  if (canBuild("c")) await build(["c", "--server", SUBJECT, "-o", program], SANITIZED);
});

describe.runIf(canBuild("c"))("a server, under sanitizers", () => {
  let server: Server;
  const restore = (text: string, ...pairs: string[]) => server.ask("restore", file("in put", text), ...pairs);
  async function stored(...names: string[]): Promise<string> {
    await server.ask("store", file("out"), ...names);
    return readValues(readFileSync(file("out")))
      .map(writeText)
      .join(" ");
  }

  beforeEach(async () => {
    server = await Server.start(program, ["-P"]);
    await restore(
      "[1, 2] [4, 5] 1 2 0.5",
      "xs",
      "[]f32",
      "ks",
      "[]i32",
      "one",
      "i32",
      "two",
      "i32",
      "half",
      "f32",
    );
  });
  // It ends well only if it has leaked nothing.
  afterEach(() => server.stop());

  test("describes its entries and types", async () => {
    expect(await server.ask("entry_points")).toEqual(
      expect.arrayContaining(["dot", "pick", '"*/ %s ??/ kenaz_é']),
    );
    expect(await server.ask("inputs", "pick")).toEqual(["[]i32", "i32"]);
    expect(await server.ask("outputs", "pick")).toEqual(["i32", "[]i32"]);
    expect(await server.ask("types")).toEqual(
      expect.arrayContaining(["bool", "[][]u8", "point", "(bool, i64)"]),
    );
    expect(await server.ask("fields", "point")).toEqual(["x i32", "y f32"]);
  });

  test("calls an entry by either name, and keeps, renames and frees values", async () => {
    expect(await server.ask("call", "dot", "a", "xs", "xs")).toEqual([
      expect.stringMatching(/^runtime: \d+$/),
    ]);
    await server.ask("call", "main", "b", "xs", "xs");
    expect(await server.send("  call\tpick  c d ks one \r")).not.toHaveProperty("failure");
    await server.ask("free", "ks", "xs", "xs");
    await server.ask("rename", "d", "xs");
    await server.ask("clear");
    expect(await stored("a", "b", "c", "xs")).toBe("5f32 5f32 5i32 [4i32, 5i32]");
    expect((await server.send("free d")).failure).toContain('no variable named "d"');
    expect(await server.send("")).toEqual({ lines: [] });
  });

  test("makes, projects, stores and restores records", async () => {
    await server.ask("new", "p", "point", "two", "half");
    await server.ask("call", "mirror", "q", "p");
    await server.ask("project", "x", "q", "x");
    expect(await stored("x", "q")).toBe("-2i32 -2i32 0.5f32");
    await server.ask("restore", file("out"), "x2", "i32", "q2", "point");
    expect(await stored("q2")).toBe("-2i32 0.5f32");
  });

  test("passes arrays of records and ragged arrays", async () => {
    const types = await server.ask("inputs", "echo");
    const [pair, points, rows] = ["true 1i64", "[[1u8, 2u8]] [0.5f64]", "[0i32, 1i32] [7u64] [8i8]"];
    await restore([pair, points, rows].join(" "), ...types.flatMap((type, k) => [`in${k}`, type]));
    await server.ask("call", "echo", "all", "in0", "in1", "in2");
    await server.ask("project", "rows", "all", "rows");
    expect(await stored("all", "rows")).toBe([pair, points, rows, rows].join(" "));
    const falling = file("falling", "[1] [0, 2] [7] [8]");
    expect((await server.send(`restore ${falling} a []i32 b "${types[2]}"`)).failure).toContain(
      "offsets that rise",
    );
  });

  test("tunes, profiles and reports", async () => {
    const launches = async (): Promise<number> => {
      await server.ask("call", "dot", "sum", "xs", "xs");
      await server.ask("free", "sum");
      const { events } = JSON.parse((await server.ask("report"))[0]) as { events: { runs: number }[] };
      return events.reduce((sum, { runs }) => sum + runs, 0);
    };
    expect(await server.ask("tuning_params", "dot")).toContain("dot.split_0");
    expect(await server.ask("tuning_param_class", "dot.split_0")).toEqual(["threshold"]);
    await server.ask("pause_profiling");
    expect(await launches()).toBe(0);
    await server.ask("unpause_profiling");
    const usual = await launches();
    await server.ask("set_tuning_param", "dot.split_0", "1");
    await server.ask("set_tuning_param", "dot.num_groups_0", "2");
    expect(await launches()).toBeGreaterThan(usual);
  });

  test("refuses wrong commands, and is left as it was", async () => {
    const refusals = {
      bogus: 'no command "bogus"',
      inputs: "Expected: inputs ENTRY",
      "clear a": "Expected: clear",
      'free "xs': "not closed",
      "free xs a": 'no variable named "a"',
      "call absent": 'no entry point named "absent"',
      "call dot a xs": "needs 3 variables",
      "call dot a xs ks": 'Expected type []f32, but "ks" has type []i32',
      "call dot xs xs xs": 'already a variable named "xs"',
      "call pick a a ks one": 'already a variable named "a"',
      "call pick a b ks two": "subject.ts:",
      "rename xs ks": 'already a variable named "ks"',
      "new a point one": "has 2 fields",
      "new a i32": "has no fields",
      "project a xs x": "has no fields",
      "fields f16": 'no type named "f16"',
      "set_tuning_param absent 1": "no tuning parameter",
      "set_tuning_param dot.split_0 -1": "whole number",
      "tuning_param_class absent": "no tuning parameter",
      [`restore ${file("absent")} a i32`]: "no such file",
      [`restore ${file(".")} a i32`]: "is a directory",
      [`restore ${file("short", "[1] 2")} a []i32 b point`]: "too few values",
      [`restore ${file("short")} a`]: "needs a type",
      [`store ${file("absent/out")} xs`]: "Cannot write",
    };
    for (const [line, cause] of Object.entries(refusals))
      expect((await server.send(line)).failure, line).toContain(cause);
    await server.ask("call", "pick", "a", "b", "ks", "one");
    expect(await stored("xs", "a")).toBe("[1f32, 2f32] 5i32");
  });

  test("lets no message end a reply", async () => {
    await restore("0", "zero", "i32");
    expect((await server.send("call odd a zero")).failure).toContain("still here");
  });

  test("has no options for a single run", () => {
    expect(execute(program, ["-r", "2"])).toMatchObject({
      code: 2,
      err: expect.stringContaining("this is a server"),
    });
    expect(execute(program, ["--help"]).out).toContain("tuning_param_class NAME");
  });
});

describe.runIf(canBuild("c"))("Futhark's own tools", () => {
  beforeEach(({ skip }) =>
    skip(
      Boolean(spawnSync("futhark", ["--version"]).error),
      "futhark is not on PATH: bench/install-futhark installs it",
    ),
  );

  /** They run the program that is named after this file. A benchmark of tiny inputs would take a million runs. */
  const specification = (sum: string): string =>
    file(
      "subject.fut",
      `-- ==
-- nobench input { [1f32, 2f32] [3f32, 4f32] } output { ${sum} }
-- random input { [1000000]f32 [1000000]f32 }

-- ==
-- entry: pick
-- nobench input { [4, 5] 1 } output { 5 [4, 5] }
-- nobench input { [4, 5] 2 } error: out of bounds
`,
    );

  test("futhark test passes it, and fails it on a wrong result", () => {
    // It has no option to skip compiling, but takes another compiler.
    const compiler = file("compiler", '#!/bin/sh\n[ "$1" = c ] || exec futhark "$@"\n');
    chmodSync(compiler, 0o755);
    const check = (sum: string) =>
      execute("futhark", ["test", "--no-terminal", `--futhark=${compiler}`, specification(sum)]);
    expect(check("11f32")).toMatchObject({ code: 0, out: expect.stringContaining("1/1 passed") });
    expect(check("12f32")).toMatchObject({ code: 1, out: expect.stringContaining("expected 12") });
  });

  test("futhark bench times and profiles it", () => {
    const options = [
      "--skip-compilation",
      "--no-convergence-phase",
      "--profile",
      "-r3",
      "--json",
      file("times.json"),
    ];
    const { code, out, err } = execute("futhark", ["bench", ...options, specification("11f32")]);
    expect(code, out + err).toBe(0);
    type Dataset = { runtimes: number[]; profiling: { events: unknown[] } };
    const results: Record<string, { datasets: Record<string, Dataset> }> = JSON.parse(
      readFileSync(file("times.json"), "utf8"),
    );
    const datasets = Object.values(results).flatMap(({ datasets }) => Object.values(datasets));
    expect(datasets.map(({ runtimes }) => runtimes.length >= 3)).toEqual([true]);
    expect(datasets.some(({ profiling }) => profiling.events.length > 0)).toBe(true);
  });
});
