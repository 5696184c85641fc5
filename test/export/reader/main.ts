// The long run of the reader's fuzzer: npm run fuzz:reader -- --runs 1000000 --seed 1

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { buildHarness, compareReaders } from "./compare.js";

const BATCH = 10_000;

const { values } = parseArgs({
  options: { runs: { type: "string", default: "200000" }, seed: { type: "string", default: "1" } },
});
const [runs, seed] = [Number(values.runs), Number(values.seed)];
if (!(Number.isInteger(runs) && runs > 0 && Number.isInteger(seed)))
  throw new Error("--runs and --seed need whole numbers.");

// Random digits often have a leading zero, which is warned of.
console.warn = () => {};

const folder = mkdtempSync(join(tmpdir(), "kenaz-reader-"));
try {
  const harness = buildHarness(folder);
  let [accepted, different] = [0, 0];
  for (let done = 0; done < runs; done += BATCH) {
    const findings = compareReaders(harness, seed + done, Math.min(BATCH, runs - done));
    for (const difference of findings.differences) console.log(difference);
    accepted += findings.accepted;
    different += findings.differences.length;
  }
  console.log(`${runs} inputs, of which ${accepted} were valid: ${different} differences.`);
  process.exitCode = different > 0 ? 1 : 0;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
