import { printOpenCL } from "../../emit/c/opencl/index.js";
import { printWgsl } from "../../emit/wgsl/index.js";
import type { Config } from "../api.js";
import { settingsOf } from "../config/settings.js";
import { compileOffline, typicalTarget } from "./offline.js";

/**
 * Every kernel of an entry as OpenCL C or WGSL, for a typical GPU and with no device. The config gives the
 * tuning, and may ask for OpenCL's CPU schedule.
 */
export function generateSource(entry: unknown, language: "opencl" | "wgsl", config?: Config): string {
  const settings = settingsOf(config);
  const target = typicalTarget(language, settings);
  const { plan, kernel } = compileOffline(entry, target, settings);
  const kernels = plan.kernels.map((_, k) => kernel(k).kernel);
  return language === "opencl" ? printOpenCL(kernels) : printWgsl(kernels);
}
