// Turns the steps of a plan into a flat list of closures, once, so that a call only goes through them. This file has
// arithmetic and control; device-steps.ts has the steps that touch the device.
import type { HostRoutine, PlanStep, RegisterId, StepOf } from "../../compiler/plan.js";
import { GroupTooLarge } from "../../devices/device.js";
import { OutOfMemoryError, ProgramError } from "../../errors.js";
import { scalarFunction } from "../../ir/evaluate.js";
import { describeFailure } from "../../ir/failure.js";
import type { Failure } from "../../ir/nodes.js";
import { isBigInt, type ScalarName, type ScalarValue, toScalar } from "../../ir/scalars.js";
import type { Task } from "../task.js";

/** Holds a variable. Calls on one context never overlap, so a plan needs only one set. */
export interface Register {
  value: ScalarValue;
}

/** Gives nothing to go on, the index of an action to jump to, or a task to finish first. */
export type Action = () => void | number | Task;

export type DeviceStep = Exclude<PlanStep, { do: "compute" | "set" | "if" | "count" | "repeat" | "check" }>;

function parseLiteral(type: ScalarName, text: string): ScalarValue {
  return type === "bool" ? text === "true" : isBigInt(type) ? BigInt(text) : Number(text);
}

export function registersOf({ registers, literals }: HostRoutine): Register[] {
  const made = registers.map((type) => ({ value: toScalar(type, 0) }));
  for (const { register, text } of literals) made[register].value = parseLiteral(registers[register], text);
  return made;
}

function errorFor(failure: Failure, values: readonly ScalarValue[]): Error {
  if (failure.lacks === "memory for a group")
    return new GroupTooLarge(2 ** Math.floor(Math.log2(Number(values[0]))));
  return new (failure.lacks ? OutOfMemoryError : ProgramError)(describeFailure(failure, values));
}

/** How long a loop may keep the event loop waiting, and how many rounds pass between looks at the clock. */
const SLICE_MILLISECONDS = 25;
const ROUNDS_PER_LOOK = 8;

export class Assembler {
  private readonly actions: Action[] = [];
  private next: number = 0;
  private rounds: number = 0;
  /** Zero until a loop of the running call first looks at the clock. */
  private sliceStart: number = 0;

  /** A long loop runs `pause` once in each slice of time. */
  constructor(
    private readonly routine: HostRoutine,
    private readonly registers: readonly Register[],
    private readonly onDevice: (step: DeviceStep) => Action,
    private readonly pause?: () => Task,
  ) {
    this.add(routine.steps);
  }

  /** Takes all the steps. It gives a task only if one of them must wait. */
  run(): Task | undefined {
    this.sliceStart = this.next = 0;
    const task = this.resume();
    return task && this.finish(task);
  }

  private *finish(first: Task): Task {
    for (let task: Task | undefined = first; task; task = this.resume()) yield* task;
  }

  private resume(): Task | undefined {
    const { actions } = this;
    for (let next = this.next; next < actions.length;) {
      const outcome = actions[next++]();
      if (typeof outcome === "number") next = outcome;
      else if (outcome) {
        this.next = next;
        return outcome;
      }
    }
    return undefined;
  }

  private all(ids: readonly RegisterId[]): Register[] {
    return ids.map((id) => this.registers[id]);
  }

  private add(steps: readonly PlanStep[]): void {
    for (const step of steps) {
      if (step.do === "if") this.branch(step);
      else if (step.do === "count") this.count(step);
      else if (step.do === "repeat") this.repeat(step);
      else if (step.do === "compute") this.actions.push(this.compute(step));
      else if (step.do === "set") this.actions.push(this.set(step));
      else if (step.do === "check") this.actions.push(this.check(step));
      else this.actions.push(this.onDevice(step));
    }
  }

  private compute({ op, to, args }: StepOf<"compute">): Action {
    const types = this.routine.registers;
    const compute = scalarFunction(op, types[args[0]], types[to]);
    const [result, a, b, c] = this.all([to, ...args]);
    if (!b) return () => void (result.value = compute(a.value));
    if (!c) return () => void (result.value = compute(a.value, b.value));
    return () => void (result.value = compute(a.value, b.value, c.value));
  }

  private check({ test, failure, values }: StepOf<"check">): Action {
    const [holds, ...shown] = this.all([test, ...values]);
    return () => {
      if (!holds.value)
        throw errorFor(
          failure,
          shown.map(({ value }) => value),
        );
    };
  }

  private set({ to, from }: StepOf<"set">): Action {
    const [targets, sources] = [this.all(to), this.all(from)];
    const values = sources.map(({ value }) => value);
    return () => {
      for (let k = 0; k < sources.length; k++) values[k] = sources[k].value;
      for (let k = 0; k < targets.length; k++) targets[k].value = values[k];
    };
  }

  private branch(step: StepOf<"if">): void {
    const test = this.registers[step.test];
    this.actions.push(() => (test.value ? undefined : otherwise));
    this.add(step.yes);
    const otherwise: number = this.actions.push(() => end);
    this.add(step.no);
    const end: number = this.actions.length;
  }

  private count(step: StepOf<"count">): void {
    const [index, count] = this.all([step.index, step.count]);
    const top = this.actions.push(() => void (index.value = -1));
    this.actions.push(() => (++(index.value as number) < (count.value as number) ? undefined : end));
    this.add(step.body);
    const end: number = this.actions.push(
      () => this.breathe(),
      () => top,
    );
  }

  private repeat(step: StepOf<"repeat">): void {
    const [again, top] = [this.registers[step.again], this.actions.length];
    this.add(step.body);
    this.actions.push(
      () => this.breathe(),
      () => (again.value ? top : undefined),
    );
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
