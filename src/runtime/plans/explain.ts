// A plan in words.

import type { Plan, PlanStep, StepOf } from "../../compiler/plan.js";
import type { Language, Target } from "../../compiler/target.js";
import { describeSite } from "../../ir/site.js";
import type { Entry } from "../../lang/index.js";
import { checkNoSurplus } from "../../values/index.js";
import type { Config } from "../api.js";
import { settingsOf } from "../config/settings.js";
import { compileOffline, typicalTarget } from "./offline.js";

const LANGUAGES: Readonly<Record<Language, string>> = {
  wasm: "WebAssembly",
  c: "C",
  opencl: "OpenCL C",
  wgsl: "WGSL",
};

const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const at = (site: string | undefined): string => (site ? ` (${describeSite(site)})` : "");

/** A heading with its lines under it, or nothing if there are none. */
const section = (heading: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? [heading, ...indent(lines)] : [];

/** The branches of a `version`, with those of the versions that make up its last branch. */
function versionsOf(plan: Plan, { yes, no }: StepOf<"if">): string[][] {
  const [only, ...others] = no.filter((step) => outline(plan, [step]).length > 0);
  const isChain = others.length === 0 && only?.do === "if" && only.version;
  return [outline(plan, yes), ...(isChain ? versionsOf(plan, only) : [outline(plan, no)])];
}

/** The launches and waits, with the control flow around them. */
function outline(plan: Plan, steps: readonly PlanStep[]): string[] {
  return steps.flatMap((step) => {
    switch (step.do) {
      case "launch": {
        const { name, site, summary } = plan.kernels[step.kernel];
        return [`kernel ${name}${at(site)}: ${summary}`];
      }
      case "read":
        return [`wait for the device, and read one ${plan.buffers[step.buffer]}`];
      case "count":
      case "repeat":
        return section("loop on the host:", outline(plan, step.body));
      case "if": {
        if (step.version) {
          const versions = versionsOf(plan, step).flatMap((lines, k) => section(`version ${k + 1}:`, lines));
          return section("one of these, chosen by size and built on first use:", versions);
        }
        const [yes, no] = [outline(plan, step.yes), outline(plan, step.no)];
        return [
          ...section("if a condition holds:", yes),
          ...section(yes.length > 0 ? "otherwise:" : "if a condition fails:", no),
        ];
      }
      default:
        return [];
    }
  });
}

export function describePlan(plan: Plan, target: Target): string {
  const count = `${plan.kernels.length} kernel${plan.kernels.length === 1 ? "" : "s"}`;
  const schedule = `${target.schedule.toUpperCase()} schedule`;
  const params = plan.tuningParams.map(
    (param) => `${param.name} = ${param.value}, ${param.class}${at(param.site)}: ${param.summary}`,
  );
  const sections = [
    [`Entry "${plan.name}": ${count} in ${LANGUAGES[target.language]}, ${schedule}.`],
    section("Steps:", outline(plan, plan.steps)),
    section("Limits on its speed:", [...new Set(plan.limits.map(({ site, text }) => `${text}${at(site)}`))]),
    section("Fusion and temporary arrays:", plan.notes),
    section("Tuning parameters:", params),
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join("\n")}\n`)
    .join("\n");
}

/**
 * Describes how an entry runs: its kernels, what fused, the versions of its nests, why each temporary array
 * exists, and its tuning parameters. It opens no device: it compiles for a typical one of the config's backend
 * and schedule, by default the cpu backend. The text is for people, and may change.
 */
export function explain<P extends unknown[], R>(entry: Entry<P, R>, config?: Config): string;
export function explain(...args: [entry: unknown, config?: Config]): string {
  checkNoSurplus("explain", 2, args);
  const [entry, config] = args;
  const settings = settingsOf(config);
  const { backend, schedule } = settings;
  const isOpenCL = backend === "opencl" || (backend === "auto" && schedule === "gpu");
  const target = typicalTarget(
    isOpenCL ? "opencl" : backend === "webgpu" ? "wgsl" : backend === "native" ? "c" : "wasm",
    settings,
  );
  return describePlan(compileOffline(entry, target, settings).plan, target);
}
