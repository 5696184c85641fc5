// Oclgrind interprets OpenCL kernels. It reports races, stray accesses and divergent barriers, which a real
// device may hide, and it counts loads.

import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll, describe, expect, test } from "vitest";
import { backends, installHint } from "../support/backends.js";

const LIBRARY = ["/usr/lib/oclgrind", "/usr/lib", "/usr/local/lib"]
  .map((folder) => join(folder, "liboclgrind-rt-icd.so"))
  .find(existsSync);
const CHILD = fileURLToPath(new URL("./oclgrind-child.ts", import.meta.url));

const vendors = mkdtempSync(join(tmpdir(), "kenaz-oclgrind-"));
writeFileSync(join(vendors, "oclgrind.icd"), `${LIBRARY}\n`);
afterAll(() => rmSync(vendors, { recursive: true }));

async function grind(setting: string, ...args: string[]) {
  const env = {
    ...process.env,
    LC_ALL: "C",
    OCL_ICD_VENDORS: vendors,
    OCLGRIND_MAX_ERRORS: "5",
    [setting]: "1",
  };
  const options = { env, timeout: 280_000, maxBuffer: 2 ** 26 };
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ["--import", "tsx", CHILD, ...args],
    options,
  );
  // The child names each program on a line of its own. A name with nothing after it has passed.
  return { stdout, reports: stderr.replace(/^# \w+\n(?=# |(?![^]))/gm, "") };
}

async function bytesLoaded(job: string, schedule: string, size: number): Promise<number> {
  const { stdout, reports } = await grind("OCLGRIND_INST_COUNTS", job, schedule, String(size));
  expect(reports).toBe("");
  const plain = [...stdout.matchAll(/load (?:global|constant) \((\d+) bytes\)/g)].map(([, bytes]) =>
    Number(bytes),
  );
  // Vector loads are calls, and the mangled name tells their width and address space.
  const vectors = [...stdout.matchAll(/(\d+) - call _Z\dvload(\d+)\w*?U3AS1/g)];
  return [...plain, ...vectors.map(([, calls, lanes]) => Number(calls) * Number(lanes) * 4)].reduce(
    (a, b) => a + b,
    0,
  );
}

const wanted = backends.filter(({ backend }) => backend === "opencl");

test("Oclgrind is installed, or its absence is told", () => {
  const hint = LIBRARY || wanted.length === 0 ? undefined : installHint(["Oclgrind"], ["oclgrind"]);
  if (hint) console.warn(hint);
  expect(process.env.CI ? hint : undefined).toBeUndefined();
});

describe.each(LIBRARY ? wanted : [])("$name", ({ schedule }) => {
  const N = 2 ** 15;

  test.each(["combinators", "workloads"])("%s draw no report", { timeout: 300_000 }, async (job) => {
    expect((await grind("OCLGRIND_DATA_RACES", job, schedule!)).reports).toBe("");
  });

  test.each([
    ["reduction", 1],
    ["scan", 2],
  ])("a fused %s reads its input at most %i times", async (job, times) => {
    const passes = (await bytesLoaded(job, schedule!, N)) / (4 * N);
    expect(passes).toBeGreaterThanOrEqual(1);
    expect(passes).toBeLessThan(times + 0.1);
  });

  if (schedule !== "gpu") return;
  test("a scan with its barriers taken out draws a report", async () => {
    expect((await grind("OCLGRIND_DATA_RACES", "withoutBarriers", schedule)).reports).toContain("data race");
  });

  test("tiling cuts the global reads of matmul at least 16-fold", async () => {
    const side = 64;
    const floats = (await bytesLoaded("matmul", schedule, side)) / 4;
    expect(floats).toBeGreaterThanOrEqual(2 * side ** 2);
    expect(floats).toBeLessThanOrEqual((2 * side ** 3) / 16);
  });
});
