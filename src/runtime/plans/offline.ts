// Compiles an entry for a typical device, without opening one.

import { type Compilation, compile } from "../../compiler/pipeline.js";
import { cpuTarget, type Language, speaking, type Target } from "../../compiler/target.js";
import { definitionOf } from "../calls/definition.js";
import type { Settings } from "../config/settings.js";
import { checkTuningNames, tuningOf } from "../config/tuning.js";

/** A GPU has the limits that every WebGPU device, or every desktop OpenCL one, offers. */
export function typicalTarget(language: Language, { schedule, numThreads }: Settings): Target {
  if (language === "wasm" || language === "c" || (language === "opencl" && schedule === "cpu"))
    return cpuTarget(language, language === "wasm" ? 4 : 8, numThreads || 8);
  const f64 = language === "opencl";
  const localMemoryBytes = (f64 ? 32_768 : 16_384) - 64;
  return {
    ...speaking(language),
    schedule: "gpu",
    lanes: 1,
    workers: 32,
    maxGroupSize: 256,
    localMemoryBytes,
    f64,
  };
}

export function compileOffline(entry: unknown, target: Target, settings: Settings): Compilation {
  const tuning = tuningOf(settings);
  const compilation = compile(definitionOf(entry).program, target, tuning, { verify: settings.debugging });
  checkTuningNames(compilation.plan, tuning);
  return compilation;
}
