import { existsSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { writeBinary, writeNpy } from "kenaz/io";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { programSource } from "../../../src/export/c/programs/index.js";
import { failure, kenaz, scratchFiles, SINGLE } from "../../cli/command.js";
import { sample, zip } from "../../io/archives.js";
import { SAVED, value } from "../../io/values.js";
import { build, canBuild, execute, SANITIZED, STRICT } from "./support.js";

const SUBJECT = fileURLToPath(new URL("subject.ts", import.meta.url));
const DOT = "[1, 2, 3] [4, 5, 6]";
const ECHO = "true -5 [0.1, f64.nan] [[1, 2], [3, 255]] [0, 0, 2] [-128, 7] [18446744073709551615, 0]";
const file = scratchFiles();

describe.runIf(canBuild("multicore"))("an executable, under sanitizers", () => {
  const program = file("subject");
  const run = (words: string[], input?: string | Uint8Array) => execute(program, words, input);
  beforeAll(() => build(["multicore", SUBJECT, "-o", program], SANITIZED));

  const fields = { "x.npy": writeNpy(value("i64", [], [3n])), "y.npy": writeNpy(value("f64", [], [0.1])) };

  test.each<[string, string[], string | Uint8Array]>([
    ["text", [], DOT],
    ["mixed formats", [], Buffer.concat([writeBinary(value("f32", [1], [2])), Buffer.from("[3]")])],
    ["gzip", [], gzipSync(DOT)],
    ["UTF-16", [], SAVED["UTF-16LE"](DOT)],
    ["an archive that needs converting", [], sample("deflated")],
    ["an archive with a record's names", ["-e", "mirror"], zip(fields)],
    ["a file", [file("dot.in", DOT)], ""],
    ["empty arrays", ["-"], "[] empty([0]f32)"],
    ["no parameters", ["-ecount"], "not read"],
    ["an entry's own name", ["--entry=dot"], DOT],
    ["a tuple result", ["-e", "pick"], "[4, 5] 1"],
    ["records and ragged arrays", ["-e", "echo"], ECHO],
    ["binary output", ["-be", "echo"], ECHO],
    ["an awkward name", ["-e", '"*/ %s ??/ kenaz_é'], "1"],
    ["repeated runs", ["-r", "3", "--num-threads", "3", "-e", "pick"], "[4, 5] 1"],
    ["no output", ["-n"], DOT],
  ])("prints what kenaz run does, for %s", async (_, words, input) => {
    const expected = await kenaz(["run", SUBJECT, "--backend", "reference", ...words], input);
    expect(expected.code, expected.err).toBe(0);
    expect(run(words, input)).toEqual(expected);
  });

  test.each<[string, string[], string]>([
    ["uneven rows", ["-e", "echo"], ECHO.replace(", 255", "")],
    ["a fixed size", ["-e", "echo"], "true 1 [1] [[1, 2, 3]]"],
    ["too few values", [], "[1]"],
    ["too many values", [], `${DOT} 7`],
    ["unequal sizes", [], "[1] [1, 2]"],
    ["a bad index", ["-e", "pick"], "[4, 5] 2"],
    ["an assert", ["-e", "odd"], "0"],
    ["a missing file", [file("absent")], ""],
    ["a file of times that cannot be written", ["-t", file("absent/times")], ""],
    ["an unknown option", ["-z"], ""],
    ["a missing value", ["--runs"], ""],
    ["a value for a flag", ["--log=1"], ""],
    ["no runs", ["-r0"], ""],
    ["two files", ["a", "--", "-b"], ""],
    ["a parameter with no value", ["--param", "dot.split_0"], ""],
  ])("fails as kenaz run does, for %s", async (_, words, input) => {
    const { code, err } = await kenaz(["run", SUBJECT, "--backend", "reference", ...words], input);
    expect(code).not.toBe(0);
    expect(run(words, input)).toMatchObject({
      code,
      out: "",
      err: err.replace(/^kenaz(?=:)|kenaz run/g, program),
    });
  });

  test.each<[string[], string, number, string]>([
    [["-e", "absent"], "", 1, "Choose with -e from: "],
    [["-e", "echo"], ECHO.replace("[0, 0, 2]", "[0, 3, 2]"), 1, "offsets that rise"],
    [["--param", "absent=1"], DOT, 1, 'no tuning parameter "absent"'],
    [["--tuning", file("bad.tuning", "\r\nx=-1")], DOT, 1, "bad.tuning, line 2: expected name=value"],
    [[file(".")], "", 1, "is a directory"],
    [["--device", "x"], DOT, 2, "made by kenaz opencl"],
    [["--default-tile-size", "4"], DOT, 2, "part of the code"],
  ])("refuses %j", (words, input, code, cause) => {
    expect(run(words, input)).toMatchObject({ code, out: "", err: expect.stringContaining(cause) });
  });

  test("refuses a huge file by its size", () => {
    truncateSync(file("huge", ""), 2 ** 31);
    expect(run([file("huge")]).err).toContain("its 2147483648 bytes are past the limit of 2 GiB");
  });

  test.runIf(existsSync("/dev/full"))("fails if its results cannot be written", () => {
    const { code, err } = execute("sh", ["-c", '"$0" > /dev/full', program], DOT);
    expect([code, err]).toEqual([1, `${program}: Cannot write standard output: no space left on device.`]);
  });

  test("times and profiles the runs, but not the warm-up", () => {
    const { out, err } = run(["-r", "4", "-t", file("times"), "-P"], DOT);
    expect(out).toBe("32f32\n");
    expect(readFileSync(file("times"), "utf8")).toMatch(/^(\d+\n){4}$/);
    expect(err).toMatch(/^ *\d+ +\d+ +4 +\w+ +\S*subject\.ts:\d+$/m);
    expect(err).toMatch(/In kernels: \d+ µs\. Peak memory: [1-9]\d* bytes\.$/);
  });

  test("takes tuning, however it was saved, and the last value wins", () => {
    expect(run(["--print-params", "-e", "main"]).out).toMatch(/^(dot\.\w+ \(\w+\)\n)+$/);
    const launches = (words: string[]): string =>
      run(["-P", ...words], DOT).err.replace(/^ *\d+ +\d+|In k.*| +/gm, "");
    const kernels = (words: string[]): string[] => launches(words).split("\n").sort();
    const text = "# a note\ndot.num_groups_0 = 3 -- why\ndot.split_0=1\n";
    const tuning = file("dot.tuning", gzipSync(SAVED["UTF-16LE"](text)));
    expect(kernels(["--tuning", tuning])).not.toEqual(kernels([]));
    expect(kernels(["--tuning", tuning, "--size", "dot.split_0=0"])).toEqual(kernels([]));
    expect(run(["--param", "dot.split_9=1"], DOT)).toMatchObject({
      out: "32f32\n",
      err: expect.stringContaining("ignoring the tuning of dot.split_9"),
    });
  });

  test("has help that names its entries, and only the options that it has", () => {
    const { code, out } = run(["-h"]);
    expect(code).toBe(0);
    for (const part of ["mirror", "--num-threads", "--runs"]) expect(out).toContain(part);
    expect(out).not.toContain("--platform");
  });
});

describe.runIf(canBuild("opencl"))("an OpenCL executable", () => {
  const program = file("on-device");
  const run = (...words: string[]) => execute(program, words, DOT);
  beforeAll(() => build(["opencl", SUBJECT, "-o", program, "--prefix", "futhark"], `${STRICT} -O0`));

  test("chooses its device", () => {
    expect(run("-p", "#0", "-d", "#0").out).toBe("32f32\n");
    expect(run("--list-devices")).toMatchObject({ code: 0, out: expect.stringMatching(/\w/) });
    expect(run("-d", "no such device")).toMatchObject({
      code: 1,
      err: expect.stringContaining("no such device"),
    });
  });

  test("dumps and loads its source and its binary", () => {
    expect(run("--dump-opencl", file("k.cl"), "--dump-opencl-binary", file("k.bin"))).toMatchObject({
      code: 0,
      out: "",
    });
    expect(run("--load-opencl", file("k.cl")).out).toBe("32f32\n");
    expect(run("--load-opencl-binary", file("k.bin")).out).toBe("32f32\n");
    const edited = file("edited.cl", `#ifdef STOP\n#error stopped\n#endif\n${readFileSync(file("k.cl"))}`);
    expect(run("--load-opencl", edited, "--build-option", "-DSTOP").err).toContain("stopped");
  });

  test("keeps its kernels in a folder that it makes", () => {
    for (let k = 0; k < 2; k++) expect(run("--cache-dir", file("deep/cache")).out).toBe("32f32\n");
    expect(readdirSync(file("deep/cache"))).toEqual(["on-device.cache"]);
  });

  test("refuses another size for its groups", () => {
    const [, name] = /^(\S+) \(group_size\)/m.exec(run("--print-params").out)!;
    expect(run("--param", `${name}=2`)).toMatchObject({
      code: 1,
      err: expect.stringContaining("part of the code"),
    });
  });
});

describe("the command", () => {
  test("makes one kind of thing at a time", async () => {
    expect(await failure(["c", "--server", "--library", SINGLE])).toContain(
      "Choose one of --server and --library",
    );
  });

  test("does not build over the program", async () => {
    const path = file("single.ts", "unchanged");
    expect(await failure(["c", path, "-o", path], "", SINGLE)).toContain("is the program itself");
    expect(readFileSync(path, "utf8")).toBe("unchanged");
  });

  test("refuses arrays of more dimensions than its reader has room for", () => {
    const manifest = { types: { deep: { kind: "array", rank: 65 } } };
    expect(() => programSource({ manifest } as never, "executable", "deep")).toThrow("at most 64 dimensions");
  });

  test("with no compiler, leaves the source and says what to install", async () => {
    vi.stubEnv("CC", "no-such-compiler");
    const message = await failure(["c", SINGLE, "--lanes", "4", "-o", file("unbuilt")]).finally(() =>
      vi.unstubAllEnvs(),
    );
    expect(message).toContain("apt-get install gcc");
    expect(readFileSync(file("unbuilt.c"), "utf8")).toContain("int main(");
  });
});
