// Turns the host side of a plan into a flat list of closures, once, so that a call only steps through them.
// This file has the control statements; the executable supplies the ones that touch the device.

import { bug, ProgramError } from "../../errors.js";
import { scalarFunction } from "../../ir/evaluate.js";
import { describeFailure } from "../../ir/failure.js";
import type { Atom, Block, Stmt, StmtOf } from "../../ir/nodes.js";
import type { ScalarValue } from "../../ir/scalars.js";
import type { Task } from "../task.js";

/** Holds a variable. Calls on one context never overlap, so a plan needs only one set. */
export interface Register {
  value: ScalarValue;
}

/** Gives nothing to go on, the index of a step to jump to, or a task to finish first. */
export type Step = () => void | number | Task;

/** How long a loop may keep the event loop waiting, and how many rounds pass between looks at the clock. */
const SLICE_MILLISECONDS = 25;
const ROUNDS_PER_LOOK = 8;

export class Assembler {
  private readonly steps: Step[] = [];
  private readonly registers: Map<Atom, Register> = new Map();
  private next: number = 0;
  private rounds: number = 0;
  /** Zero until a loop of the running call first looks at the clock. */
  private sliceStart: number = 0;

  /** A long loop runs `pause` once in each slice of time. */
  constructor(
    private readonly hostStep: (stmt: Stmt) => Step = (stmt) => bug(`${stmt.kind} on the host`),
    private readonly pause?: () => Task,
  ) {}

  register(atom: Atom): Register {
    if (atom.kind === "const") return { value: atom.value };
    let register = this.registers.get(atom);
    if (!register) this.registers.set(atom, (register = { value: 0 }));
    return register;
  }

  all(atoms: readonly Atom[]): Register[] {
    return atoms.map((atom) => this.register(atom));
  }

  add(block: Block): void {
    for (const stmt of block.stmts) {
      if (stmt.kind === "if") this.branch(stmt);
      else if (stmt.kind === "loop") this.loop(stmt);
      else if (stmt.kind === "repeat") this.repeat(stmt);
      else if (stmt.kind === "prim") this.steps.push(this.prim(stmt));
      else if (stmt.kind === "check") this.steps.push(this.check(stmt));
      else this.steps.push(this.hostStep(stmt));
    }
  }

  /** Takes steps until one gives a task. Once that is done, `resume` goes on. Undefined means the end. */
  start(): Task | undefined {
    this.sliceStart = this.next = 0;
    return this.resume();
  }

  resume(): Task | undefined {
    const { steps } = this;
    for (let next = this.next; next < steps.length;) {
      const outcome = steps[next++]();
      if (typeof outcome === "number") next = outcome;
      else if (outcome) {
        this.next = next;
        return outcome;
      }
    }
    return undefined;
  }

  private prim({ op, args, out }: StmtOf<"prim">): Step {
    const compute = scalarFunction(op, args[0].type, out[0].type);
    const result = this.register(out[0]);
    const [a, b, c] = this.all(args);
    if (!b) return () => void (result.value = compute(a.value));
    if (!c) return () => void (result.value = compute(a.value, b.value));
    return () => void (result.value = compute(a.value, b.value, c.value));
  }

  private check({ args, failure }: StmtOf<"check">): Step {
    const [test, ...values] = this.all(args);
    return () => {
      if (!test.value)
        throw new ProgramError(
          describeFailure(
            failure,
            values.map(({ value }) => value),
          ),
        );
    };
  }

  /** All at once: a loop may swap its variables. */
  private assign(targets: readonly Register[], atoms: readonly Atom[]): void {
    if (targets.length === 0) return;
    const sources = this.all(atoms);
    const values = sources.map(({ value }) => value);
    this.steps.push(() => {
      for (let k = 0; k < sources.length; k++) values[k] = sources[k].value;
      for (let k = 0; k < targets.length; k++) targets[k].value = values[k];
    });
  }

  private branch({ args, blocks: [yes, no], out }: StmtOf<"if">): void {
    const test = this.register(args[0]);
    this.steps.push(() => (test.value ? undefined : otherwise));
    this.add(yes);
    this.assign(this.all(out), yes.results);
    const otherwise: number = this.steps.push(() => end);
    this.add(no);
    this.assign(this.all(out), no.results);
    const end: number = this.steps.length;
  }

  private loop({ args, blocks: [body], out }: StmtOf<"loop">): void {
    const count = this.register(args[0]);
    const [index, ...state] = this.all(body.params);
    this.assign(state, args.slice(1));
    const top = this.steps.push(() => void (index.value = -1));
    this.steps.push(() => (++(index.value as number) < (count.value as number) ? undefined : end));
    this.add(body);
    this.assign(state, body.results);
    const end: number = this.steps.push(
      () => this.breathe(),
      () => top,
    );
    this.assign(this.all(out), body.params.slice(1));
  }

  private repeat({ args, blocks: [body], out }: StmtOf<"repeat">): void {
    const again: Register = { value: false };
    const state = this.all(body.params);
    this.assign(state, args);
    const top = this.steps.length;
    this.add(body);
    this.assign([again, ...state], body.results);
    this.steps.push(
      () => this.breathe(),
      () => (again.value ? top : undefined),
    );
    this.assign(this.all(out), body.params);
  }

  private breathe(): Task | undefined {
    if (++this.rounds < ROUNDS_PER_LOOK) return undefined;
    this.rounds = 0;
    const now = performance.now();
    this.sliceStart ||= now;
    if (now - this.sliceStart < SLICE_MILLISECONDS) return undefined;
    this.sliceStart = 0;
    return this.pause?.();
  }
}

/** A block of `prim`s as a function from its parameters to its one result. */
export function evaluator(block: Block): (values: readonly ScalarValue[]) => ScalarValue {
  const assembler = new Assembler();
  assembler.add(block);
  const params = assembler.all(block.params);
  const result = assembler.register(block.results[0]);
  return (values) => {
    params.forEach((param, k) => (param.value = values[k]));
    assembler.start();
    return result.value;
  };
}
