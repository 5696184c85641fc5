// A plan in words.

import type { Plan } from "../../compiler/plan.js";
import type { Language, Target } from "../../compiler/target.js";
import type { Stmt } from "../../ir/nodes.js";
import type { Entry } from "../../lang/index.js";
import { checkNoSurplus } from "../../values/index.js";
import type { Config } from "../api.js";
import { settingsOf } from "../config/settings.js";
import { planFor, typicalTarget } from "./offline.js";

const LANGUAGES: Readonly<Record<Language, string>> = {
  wasm: "WebAssembly",
  opencl: "OpenCL C",
  wgsl: "WGSL",
};

const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const at = (site: string | undefined): string => (site ? ` (${site})` : "");

/** A heading with its lines under it, or nothing if there are none. */
const section = (heading: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? [heading, ...indent(lines)] : [];

/** The branches of a `version`, with those of the versions that make up its last branch. */
function versionsOf(plan: Plan, stmt: Stmt): string[][] {
  const [first, rest] = stmt.blocks;
  const steps = rest.stmts.filter((inner) => outline(plan, [inner]).length > 0);
  const isChain = steps.length === 1 && steps[0].kind === "if" && steps[0].version;
  return [
    outline(plan, first.stmts),
    ...(isChain ? versionsOf(plan, steps[0]) : [outline(plan, rest.stmts)]),
  ];
}

/** The launches and waits, with the control flow around them. */
function outline(plan: Plan, stmts: readonly Stmt[]): string[] {
  return stmts.flatMap((stmt) => {
    switch (stmt.kind) {
      case "launch": {
        const { name, site, summary } = plan.kernels[stmt.kernel];
        return [`kernel ${name}${at(site)}: ${summary}`];
      }
      case "read":
        return [`wait for the device, and read one ${stmt.buffers[0].type}`];
      case "loop":
      case "repeat":
        return section(`loop on the host${at(stmt.site)}:`, outline(plan, stmt.blocks[0].stmts));
      case "if": {
        if (stmt.version) {
          const versions = versionsOf(plan, stmt).flatMap((lines, k) => section(`version ${k + 1}:`, lines));
          return section(`one of these, chosen by size and built on first use${at(stmt.site)}:`, versions);
        }
        const [yes, no] = stmt.blocks.map((block) => outline(plan, block.stmts));
        const otherwise = yes.length > 0 ? "otherwise:" : `if a condition fails${at(stmt.site)}:`;
        return [...section(`if a condition holds${at(stmt.site)}:`, yes), ...section(otherwise, no)];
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
    section("Steps:", outline(plan, plan.body.stmts)),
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
  const target = typicalTarget(isOpenCL ? "opencl" : backend === "webgpu" ? "wgsl" : "wasm", settings);
  return describePlan(planFor(entry, target, settings), target);
}
