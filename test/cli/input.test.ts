// Data files as people save them, and those that are too large.

import { truncateSync } from "node:fs";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readStream } from "../../src/cli/files.js";
import { hugeGzip, sample } from "../io/archives.js";
import { failure, output, scratchFiles, SEVERAL } from "./command.js";

const file = scratchFiles();
const RUN = ["run", SEVERAL, "--backend", "reference"];

test.each([
  ["text.gz", gzipSync("[1, 2, 3] [4, 5, 6]")],
  ["stored.npz", sample("stored")],
  ["deflated.npz", sample("deflated")],
])("%s is read by name and from standard input", async (name, bytes) => {
  expect(await output([...RUN, file(name, bytes)])).toBe("32f32\n");
  expect(await output(RUN, bytes)).toBe("32f32\n");
  expect(await output(["dataset", "--as", "[]f32", "--as", "[]u8"], bytes)).toBe(
    "[1f32, 2f32, 3f32]\n[4u8, 5u8, 6u8]\n",
  );
});

test("a file past the limit is refused by its size", async () => {
  truncateSync(file("huge.in", ""), 3 * 2 ** 30);
  expect(await failure([...RUN, file("huge.in")])).toMatch(
    /huge\.in: its 3221225472 bytes are past the limit/,
  );
});

test("gzip that expands past the limit is refused", async () => {
  expect(await failure(RUN, hugeGzip())).toMatch(/standard input, .* expands past the limit of 2 GiB/);
});

test("an endless stream is read no further than the limit", async () => {
  const chunk = Buffer.alloc(2 ** 24);
  const endless = new Readable({ read: () => endless.push(chunk) });
  await expect(readStream(endless)).rejects.toThrow("it goes on past the limit of 2 GiB");
});

test.each([
  [["dataset", "-g", "[2000000000]f64"]],
  [["dataset", "-b", "[300000000]f32", "[300000000]f32"]],
  [["bench", ...RUN.slice(1), "-g", "[1000000000]f32", "-g", "[1000000000]f32"]],
])("%j is refused before anything is generated", async (words) => {
  expect(await failure(words)).toMatch(/Cannot generate .* bytes are past the limit of 2 GiB/);
});
