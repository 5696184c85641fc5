// The child process of `Checker`: says what its device is, then answers each case with its verdict.

import { existsSync, readFileSync, truncateSync } from "node:fs";
import { newContext } from "../../src/index.js";
import { backends, type TestBackend } from "../support/backends.js";
import type { Case } from "./case.js";
import { check, type Failure } from "./check.js";
import { checkCost } from "./cost/check.js";

export interface Device extends Pick<TestBackend, "backend" | "schedule"> {
  readonly name: string;
  readonly f64: boolean;
}

async function describe({ backend, schedule, config }: TestBackend): Promise<Device> {
  const [any, precise] = [config(), config({ requires: ["f64"] })].map((each) => newContext(each));
  const { platform, device } = await any.info();
  const f64 = await precise.info().then(Boolean, () => false);
  await Promise.all([any.free(), precise.free()]);
  return { backend, schedule, name: `${platform}, ${device}`, f64 };
}

/** Oclgrind tells of a stray access, a race or a divergent barrier only in its log. */
function oclgrindReport(): Failure | undefined {
  const path = process.env.OCLGRIND_LOG;
  if (!path || !existsSync(path)) return undefined;
  const log = readFileSync(path, "utf8").replaceAll("\0", "").trim();
  truncateSync(path);
  if (!log) return undefined;
  const gist = log.split("\n")[0].replace(/0x\w+|\d+/g, "#");
  return { kind: `Oclgrind: ${gist}`, detail: log.slice(0, 2000) };
}

process.on("message", async (subject: Case) => {
  const verdict = await (subject.grows ? checkCost : check)(subject, backends[0]);
  const report = oclgrindReport();
  process.send!(report ? { ...verdict, failure: { ...verdict.failure, ...report } } : verdict);
});
process.on("disconnect", () => process.exit());
process.send!(await describe(backends[0]));
