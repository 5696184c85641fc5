// What differs between the kinds of library: the target, the fixed files, and how kernels are carried.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { cpuTarget, speaking, type Target } from "../../compiler/target.js";
import type { Tuning } from "../../compiler/tuning.js";
import { findProcessor } from "../../devices/native/processor.js";
import { WORKAROUNDS } from "../../devices/opencl/workarounds.js";
import { kernelPrelude, printCKernel } from "../../emit/c/native/index.js";
import { printOpenCL } from "../../emit/c/opencl/index.js";
import type { CBackend } from "./manifest.js";
import { cString, indented, listOf } from "./text.js";

export interface Kernels {
  readonly code: string;
  /** Fields of `this_program`, if the kernels are source for a driver. */
  readonly fields?: readonly string[];
}

export interface BackendTraits {
  readonly apiFile: string;
  /** Of the two devices that library-device.h names, the other. */
  readonly omitted: string;
  readonly rawType: string;
  readonly libraries: readonly string[];
  kernels(kernels: readonly Kernel[], target: Target, seen: Set<string>): Kernels;
}

/** A library cannot compile again for a device that allows less. Nearly every GPU allows this many. */
const PORTABLE_GROUP_SIZE = 128;
/** OpenCL 1.2 promises 32 KiB, of which some drivers keep a little. */
const PORTABLE_LOCAL_BYTES = 32 * 1024 - 256;
/** An open plan is told the real number. */
const SOME_WORKERS = 8;

function functions(kernels: readonly Kernel[], { lanes }: Target, seen: Set<string>): Kernels {
  return {
    code: [kernelPrelude(lanes, seen), ...kernels.map((kernel) => printCKernel(kernel, false))].join("\n"),
  };
}

/** One source for every driver. Where a workaround rewrites it, a macro in that driver's options picks the rewrite. */
function source(kernels: readonly Kernel[]): Kernels {
  const usual = printOpenCL(kernels);
  let text = usual;
  const workarounds = [...WORKAROUNDS].map(([platform, { buildOptions, rewrite }], k) => {
    const [own, macro] = [printOpenCL(kernels.map(rewrite)), `WORKAROUND_${k}`];
    if (own !== usual) text = `#ifdef ${macro}\n// For ${platform}.\n${own}\n#else\n${text}\n#endif\n`;
    return `{${cString(platform)}, ${cString([...buildOptions, `-D${macro}`].join(" "))}}`;
  });
  const needsF64 = /\bdouble\d*\b/.test(usual.slice(printOpenCL([]).length));
  return {
    code: [
      `static const char kernel_source[] =\n${indented(text.split(/(?<=\n)/).map(cString)).join("\n")};\n`,
      `static const struct workaround all_workarounds[] = ${listOf(workarounds, "{0}")};\n`,
    ].join("\n"),
    fields: [".source = kernel_source", ".workarounds = all_workarounds", `.needs_f64 = ${needsF64}`],
  };
}

const ON_CPU = {
  omitted: "library-opencl.h",
  rawType: "unsigned char *",
  libraries: ["-lm", "-pthread"],
  kernels: functions,
};

export const BACKEND_TRAITS: Readonly<Record<CBackend, BackendTraits>> = {
  c: { ...ON_CPU, apiFile: "api.h" },
  multicore: { ...ON_CPU, apiFile: "api-multicore.h" },
  opencl: {
    apiFile: "api-opencl.h",
    omitted: "library-cpu.h",
    rawType: "cl_mem",
    libraries: ["-lm", "-pthread", process.platform === "darwin" ? "-framework OpenCL" : "-lOpenCL"],
    kernels: source,
  },
};

export interface TargetChoices {
  /** For OpenCL. By default that of a GPU. */
  readonly schedule?: "cpu" | "gpu";
  /** Under the CPU schedule. By default this machine's. */
  readonly lanes?: number;
}

export const withGroupSize = ({ params, defaults }: Tuning): Tuning => ({
  params,
  defaults: { ...defaults, group_size: defaults.group_size || PORTABLE_GROUP_SIZE },
});

/** The device is taken to allow the largest group that was asked for, and tiles keep within that too. */
function largestGroup({ params, defaults }: Tuning): number {
  const asked = [...params].flatMap(([name, value]) => (/\.group_size_\d+$/.test(name) ? value : []));
  return Math.max(defaults.group_size ?? 1, ...asked);
}

export async function targetFor(
  backend: CBackend,
  { schedule, lanes }: TargetChoices,
  tuning: Tuning,
): Promise<Target> {
  if (backend !== "opencl" || schedule === "cpu")
    return cpuTarget(backend === "opencl" ? "opencl" : "c", lanes ?? findProcessor().lanes, SOME_WORKERS);
  return {
    ...speaking("opencl"),
    schedule: "gpu",
    lanes: 1,
    workers: SOME_WORKERS,
    maxGroupSize: largestGroup(tuning),
    localMemoryBytes: PORTABLE_LOCAL_BYTES,
    f64: true,
  };
}
