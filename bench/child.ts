// The process in which one column runs. It does one request at a time, with bench/ as its working folder.

import { existsSync } from "node:fs";
import type { Options } from "kenaz";
import type { ApplicationRunner } from "./applications/measure.js";
import { bandwidth } from "./bandwidth.js";
import { columnNamed, type Column } from "./columns/index.js";
import type { Runner } from "./columns/runner.js";
import type { JobRunner } from "./everyday/measure.js";
import { measure } from "./measure.js";
import { rowNamed } from "./rows.js";

// Where there is no GPU, Chromium's software adapter stands in.
const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";
if (existsSync(SWIFTSHADER) && !existsSync("/dev/dri")) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;

export type Suite = "kernels" | "applications" | "everyday";

let column: Column;
let runner: Runner;
let applications: ApplicationRunner;
let jobs: JobRunner;

const requests = {
  async open(name: string, options: Partial<Options>, suite: Suite): Promise<string> {
    column = columnNamed(name);
    switch (suite) {
      case "kernels":
        runner = await column.open(options);
        return runner.version;
      case "applications":
        applications = await (await import("./applications/measure.js")).open(column);
        return applications.version;
      case "everyday":
        jobs = await (await import("./everyday/measure.js")).open(column);
        return jobs.version;
    }
  },
  application: (name: string, divisor: number, budget: number) => applications.measure(name, divisor, budget),
  job: (name: string, scale: number, budget: number) => jobs.measure(name, scale, budget),
  measure: (row: string, scale: number) => measure(runner, rowNamed(row), scale, !column.ours),
  firstResult: async (row: string, scale: number) =>
    (await import("./first-result.js")).firstResult(rowNamed(row), scale),
  bandwidth,
};
export type Requests = typeof requests;

process.on("message", async ([name, ...args]: [keyof Requests, ...never[]]) => {
  try {
    process.send!({ value: await (requests[name] as (...args: never[]) => Promise<unknown>)(...args) });
  } catch (error) {
    process.send!({ error: error instanceof Error ? error.message : String(error) });
  }
});
process.on("disconnect", () => process.exit());
