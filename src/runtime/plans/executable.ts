// A plan made ready to run on one device.

import { bug } from "../../errors.js";
import { elementsIn } from "../../values/index.js";
import type { Buffer, Stmt, StmtOf } from "../../ir/nodes.js";
import type { Leaf, Port } from "../../ir/program.js";
import { BYTES, type ScalarName, type ScalarValue, type TypedArray } from "../../ir/scalars.js";
import type { Plan } from "../../compiler/plan.js";
import type { Allocation } from "../memory/heap.js";
import type { Transfers } from "../memory/transfers.js";
import { nextTurn } from "../../devices/next-turn.js";
import { wait, type Task } from "../task.js";
import { Assembler, type Register, type Step } from "./assembler.js";
import type { Kernels } from "./kernels.js";
import type { KernelRunner } from "./kernel-runner.js";
import { Slot } from "./slot.js";
import type { Status } from "./status.js";

type Binding =
  Register | { readonly slot: Slot; readonly type: ScalarName; readonly shape: readonly Register[] };

const valueOf = (register: Register): ScalarValue => register.value;
const clear = (slot: Slot): void => slot.clear();

export class Executable {
  private readonly code: Assembler = new Assembler(
    (stmt) => this.step(stmt),
    () => this.pause(),
  );
  private readonly slots: Map<Buffer, Slot> = new Map();
  private readonly allSlots: readonly Slot[];
  private readonly inputs: readonly Binding[];
  private readonly outputs: readonly Binding[];

  constructor(
    readonly plan: Plan,
    readonly kernels: Kernels,
    private readonly transfers: Transfers,
    private readonly status: Status,
  ) {
    this.inputs = plan.inputs.map((port) => this.binding(port));
    this.code.add(plan.body);
    this.outputs = plan.outputs.map((port) => this.binding(port));
    this.allSlots = [...this.slots.values()];
  }

  /** Gives the plan holds of its own on the inputs. `run` must follow. */
  bind(inputs: readonly Leaf<Allocation>[]): void {
    this.inputs.forEach((binding, k) => {
      const leaf = inputs[k];
      if (!("slot" in binding)) binding.value = leaf as ScalarValue;
      else if (typeof leaf === "object") {
        binding.slot.set(this.transfers.heap.retain(leaf.data), elementsIn(leaf.shape) * BYTES[binding.type]);
        binding.shape.forEach((size, level) => (size.value = leaf.shape[level]));
      }
    });
  }

  /** Gives a hold on each output, and keeps none. */
  *run(): Task<Leaf<Allocation>[]> {
    try {
      for (let task = this.code.start(); task; task = this.code.resume()) yield* task;
      if (this.status.unchecked) yield* this.status.check(this.plan);
      for (const binding of this.outputs) {
        if ("slot" in binding && !binding.slot.allocation) yield* binding.slot.prepare(false);
      }
      return this.outputs.map((binding) => this.output(binding));
    } catch (error) {
      // If a kernel failed before this, that failure is the first and may be the cause.
      yield* this.status.check(this.plan);
      throw error;
    } finally {
      this.allSlots.forEach(clear);
    }
  }

  /** A loop that reads nothing from the device would otherwise go on after a kernel has failed. */
  private *pause(): Task {
    yield* this.status.check(this.plan);
    yield* wait(nextTurn());
  }

  private output(binding: Binding): Leaf<Allocation> {
    if (!("slot" in binding)) return binding.value;
    const data = this.transfers.heap.retain(binding.slot.allocation as Allocation);
    return { data, shape: binding.shape.map(valueOf) as number[] };
  }

  private binding(port: Port): Binding {
    if (port.kind === "scalar") return this.code.register(port.value);
    return { slot: this.slot(port.buffer), type: port.buffer.type, shape: this.code.all(port.shape) };
  }

  private slot(buffer: Buffer): Slot {
    let slot = this.slots.get(buffer);
    if (!slot) this.slots.set(buffer, (slot = new Slot(this.transfers)));
    return slot;
  }

  private step(stmt: Stmt): Step {
    const slots = stmt.buffers.map((buffer) => this.slot(buffer));
    const [to, from] = slots;
    const [count] = this.code.all(stmt.args);
    const bytes = (): number => Math.max(count.value as number, 0) * BYTES[stmt.buffers[0].type];
    switch (stmt.kind) {
      case "alloc":
        return () => to.allocate(bytes());
      case "copy":
        return () => to.share(from, bytes());
      case "move":
        return () => {
          to.share(from, bytes());
          if (from !== to) from.clear();
        };
      case "free":
        return () => slots.forEach(clear);
      case "constant":
        return () => this.constant(to, stmt.data);
      case "read": {
        const result = this.code.register(stmt.out[0]);
        return () => this.read(to, stmt.buffers[0].type, result);
      }
      case "launch":
        return this.launch(stmt, slots);
      default:
        return bug(`${stmt.kind} in a plan`);
    }
  }

  private *constant(slot: Slot, data: TypedArray): Task {
    const { heap } = this.transfers;
    slot.set(
      heap.findConstant(data) ?? heap.keepConstant(data, yield* this.transfers.upload(data)),
      data.byteLength,
    );
  }

  private *read(slot: Slot, type: ScalarName, result: Register): Task {
    if (!slot.allocation) yield* slot.prepare(false);
    result.value = yield* this.transfers.readScalar(slot.allocation as Allocation, type, 0);
    if (this.status.unchecked) yield* this.status.check(this.plan);
  }

  private launch({ kernel, args }: StmtOf<"launch">, slots: readonly Slot[]): Step {
    const { kernels } = this;
    const [groups, work, ...scalars] = this.code.all(args);
    const start = (runner: KernelRunner): Task | undefined =>
      runner.launch(groups.value as number, work.value as number, scalars.map(valueOf), slots);

    function* buildAndStart(): Task {
      yield* kernels.buildUnitOf(kernel);
      const task = start(kernels.runners[kernel] as KernelRunner);
      if (task) yield* task;
    }

    return () => {
      if ((groups.value as number) < 1) return undefined;
      const runner = kernels.runners[kernel];
      return runner ? start(runner) : buildAndStart();
    };
  }
}
