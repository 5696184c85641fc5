import { readFileSync } from "node:fs";
import { readValues, writeBinary, writeNpy } from "kenaz/io";
import { describe, expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/dispatch.js";
import { failure, kenaz, output, scratchFiles, SEVERAL, SINGLE } from "./command.js";

const file = scratchFiles();
const run = (...words: string[]) => ["run", SEVERAL, "--backend=reference", ...words];
const VECTORS = "[1, 2, 3] [4, 5, 6]";

describe("the entry", () => {
  test("is main by default", async () => expect(await output(run(), VECTORS)).toBe("32f32\n"));

  test("is the only one, whatever its name", async () => {
    expect(await output(["run", SINGLE, "--backend", "reference"], "[1, 2]")).toBe("[2i32, 4i32]\n");
  });

  test.each([["-e", "rowSums"], ["-erows"], ["--entry-point=rows"]])("is chosen by %s", async (...words) => {
    expect(await output(run(...words), "[[1, 2], [3, 4]]")).toBe("[3i32, 7i32]\n");
  });

  test("must exist", async () => {
    expect(await failure(run("-e", "nope"))).toMatch(/no entry named "nope". Choose with -e from: .*rowSums/);
  });

  test("needs no input if it has no parameters", async () => {
    expect(await output(run("-e", "count"))).toBe("[0i32, 1i32, 2i32]\n");
  });
});

describe("values", () => {
  const pair = "true\n-9007199254740993i64\n";
  const points = "[1.5f32, f32.nan]\n[[1u8, 2u8], [3u8, 4u8]]\n";
  const rows = "[0i32, 0i32, 2i32]\n[7i32, 8i32]\n";

  test.each([[], ["-r2"]])("of tuples, records and ragged arrays are flat (%s)", async (...words) => {
    expect(await output(run("-e", "echo", ...words), pair + points + rows)).toBe(rows + points + pair);
  });

  test("in binary each end a line, as Futhark's do", async () => {
    const { bytes } = await kenaz(run("-e", "echo", "-b"), pair + points + rows);
    const expected = readValues(rows + points + pair).flatMap((value) => [
      writeBinary(value),
      Buffer.from("\n"),
    ]);
    expect(bytes).toEqual(Buffer.concat(expected));
  });

  test("come in any format, from a file too", async () => {
    const [xs, ys] = readValues(VECTORS, { types: ["[]f32", "[]f32"] });
    const data = file("vectors.in", Buffer.concat([writeNpy(xs), writeBinary(ys)]));
    expect(await output(run(data))).toBe("32f32\n");
  });

  test("are not printed with -n", async () => expect(await output(run("-n"), VECTORS)).toBe(""));
});

test.each([
  [["-r", "3"], 3],
  [[], 1],
])("with %j, -t holds %i times, and the result is printed once", async (words, runs) => {
  expect(await output(run(...words, "-t", file("times")), VECTORS)).toBe("32f32\n");
  expect(readFileSync(file("times"), "utf8")).toMatch(new RegExp(`^(\\d+\\n){${runs}}$`));
});

test("--list-devices needs no program", async () => {
  expect(await output(["run", "--list-devices"])).toMatch(/^cpu +cpu +WebAssembly/m);
});

describe("a failure says why", () => {
  test.each([
    [run(), "[1] [2i32]", 'standard input, line 1, column 6, in value 2: "2i32" has type i32'],
    [run(), "[1]", "too few values"],
    [run(), "[1] [2] 3", "too many values"],
    [run(), "[1] [2, 3]", 'Entry "dot", parameter 2'],
    [run("-r2"), "[1] [2, 3]", 'Entry "dot", parameter 2'],
    [run("-e", "pick"), "[1] 5", /Index 5 is out of bounds.*several\.ts:\d+/],
    [run("-t", file("no/times")), VECTORS, /Cannot write .*times: no such file or directory/],
    [run(file("absent.in")), "", /Cannot read .*absent\.in: no such file or directory/],
    [run("--tuning", file("absent")), "", "Cannot read"],
    [run("--param", "dto.x=1"), "", 'has no tuning parameter "dto.x"'],
    [run("--tuning", file("bad.tuning", "\ndot.x=-1")), "", /bad\.tuning: .*line 2/],
    [["run", file("absent.ts")], "", "no such file or directory"],
    [["run", file(".")], "", "it is not a file"],
    [["run", SEVERAL, "--backend=cpu", "-d", "Analytical Engine"], VECTORS, "No device matches"],
  ])("case %#", async (words, input, message) => expect(await failure(words, input)).toMatch(message));

  test.each([
    [[], "No command given"],
    [["walk"], 'Unknown command "walk"'],
    [["run"], "No program given"],
    [run("--fast"), "Unknown option --fast"],
    [run("-r"), "-r needs a value"],
    [run("-r", "0"), "--runs needs a whole number of 1 or more"],
    [run("--default-group-size=1e3"), "needs a whole number"],
    [run("--log=1"), "--log takes no value"],
    [run("--backend", "cuda"), "--backend needs one of"],
    [run("--size", "dot.x"), "needs NAME=VALUE"],
    [run("--dump-wgsl", file("x")), "--dump-wgsl is for the webgpu backend"],
    [run("a", "b"), 'Unexpected argument "b"'],
  ])("with exit code 2 for command line %#", async (words, message) => {
    expect(await kenaz(words)).toMatchObject({ code: 2, out: "", err: expect.stringContaining(message) });
  });
});

describe.each(COMMANDS)("$name", ({ name, options }) => {
  test("has help with an example", async () => {
    expect(await output([name, "--help"])).toMatch(new RegExp(`Example:\\n.*kenaz ${name}`));
    expect(await output(["--help"])).toContain(`  ${name} `);
  });

  test("has each option documented", () => {
    const page = readFileSync(new URL("../../docs/command.md", import.meta.url), "utf8");
    const names = options.map((option) => `--${option.name.replace(/^\w+-bounds/, "f32-bounds")}`);
    expect(names.filter((option) => !page.includes(option))).toEqual([]);
  });
});
