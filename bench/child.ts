// The process in which one column runs. It does one request at a time, with bench/ as its working folder.

import { existsSync } from "node:fs";
import type { Options } from "kenaz";
import { bandwidth } from "./bandwidth.js";
import { columnNamed, type Column } from "./columns/index.js";
import type { Runner } from "./columns/runner.js";
import { measure } from "./measure.js";
import { rowNamed } from "./rows.js";

// Where there is no GPU, Chromium's software adapter stands in.
const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";
if (existsSync(SWIFTSHADER) && !existsSync("/dev/dri")) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;

let column: Column;
let runner: Runner;

const requests = {
  async open(name: string, options: Partial<Options>): Promise<string> {
    column = columnNamed(name);
    runner = await column.open(options);
    return runner.version;
  },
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
