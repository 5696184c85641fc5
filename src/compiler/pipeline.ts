// The pipeline, from a traced program to a plan. `finish` has the steps that wait until a kernel is needed.

import { DeviceError } from "../errors.js";
import type { Atom, Block } from "../ir/nodes.js";
import { printBlock } from "../ir/print.js";
import type { Program } from "../ir/program.js";
import { verify, type Stage } from "../ir/verify.js";
import { contains } from "../ir/walk.js";
import { schedule } from "./flatten/index.js";
import { Drafter } from "./link/drafts.js";
import { placeScalars } from "./link/place.js";
import { notesOn } from "./notes.js";
import { contract } from "./passes/contract.js";
import { delayUpdates } from "./passes/delay-updates.js";
import { desugar } from "./passes/desugar/index.js";
import { fuse } from "./passes/fuse/index.js";
import { hoist } from "./passes/hoist.js";
import { lower } from "./passes/lower/index.js";
import { insertFrees } from "./passes/memory/free.js";
import { reuseMemory } from "./passes/memory/reuse.js";
import { buffersAt, rebodied } from "./passes/routine.js";
import { speculate } from "./passes/speculate.js";
import type { Plan } from "./plan.js";
import { TuningParams } from "./schedule/tuning-params.js";
import { prune } from "./simplify/prune.js";
import type { Target, Tuning } from "./target.js";

export { finish } from "./kernel/finish.js";

export interface CompileOptions {
  /** Whether to check the IR after each pass. */
  readonly verify: boolean;
  readonly trace?: (stage: string, text: string) => void;
}

function requireF64({ name, inputs, body }: Program, target: Target): void {
  const isDouble = ({ type }: Atom): boolean => type === "f64";
  const used = (): boolean =>
    [...inputs.map(({ value }) => value), ...body.results].some(isDouble) ||
    contains(body.stmts, ({ out }) => out.some(isDouble));
  if (target.f64 || !used()) return;
  throw new DeviceError(
    `${name} uses f64, which this device lacks. With requires: ["f64"] in the config, "auto" picks a device that has it.`,
  );
}

export function compile(program: Program, target: Target, tuning: Tuning, options: CompileOptions): Plan {
  requireF64(program, target);
  const { name, inputs } = program;
  const given = inputs.flatMap(({ value, shape }) => [value, ...shape]);
  const after = (pass: string, stage: Stage, body: Block): Block => {
    options.trace?.(pass, printBlock(body));
    // A stray variable in a kernel becomes an argument of its launch, so checking the plan catches them all.
    if (options.verify || stage === "plan") verify(body, given, stage, pass);
    return body;
  };

  after("trace", "traced", program.body);
  const contracted = target.fusedMultiplyAdd ? contract(program.body) : program.body;
  const lifted = { ...program, body: speculate(contracted) };
  const desugared = after("desugar", "fused", desugar(lifted, target));
  const fused = after("fuse", "fused", fuse(desugared, inputs, target));
  const moved = after("hoist", "fused", delayUpdates(hoist(fused)));

  const lowered = lower(moved, inputs, target);
  after("lower", "loops", lowered.body);
  const inPlace = reuseMemory(lowered);
  after("reuse memory", "loops", inPlace.body);

  const tunables = new TuningParams(name, tuning);
  const scheduled = schedule(inPlace, target, tunables);
  after("schedule", "scheduled", scheduled.body);

  const results = buffersAt(scheduled.outputs);
  const placed = prune(placeScalars(scheduled.body, scheduled.cells), {
    observed: (buffer) => results.has(buffer),
    keepsChecks: true,
  });
  const drafter = new Drafter(target);
  const body = after("plan", "plan", insertFrees(drafter.extract(placed), results));
  return {
    name,
    ...rebodied(scheduled, body),
    kernels: drafter.kernels,
    failures: [...drafter.failures],
    tuningParams: tunables.params,
    notes: notesOn(desugared, fused),
  };
}
