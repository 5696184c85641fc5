// The function for one kernel: its arguments, statements and control flow.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { bug } from "../../errors.js";
import type { Atom, Block, Stmt, StmtOf, Var } from "../../ir/nodes.js";
import type { ScalarName } from "../../ir/scalars.js";
import { usedBy } from "../../ir/walk.js";
import { ByteWriter, unsigned, type Code } from "./binary.js";
import { Frame, getLocal, i32, setLocal } from "./frame.js";
import { drawsValuesIn, floats, splitAddresses } from "./invariants.js";
import { laneOp } from "./lanes.js";
import { ARGUMENTS, PARAMETERS, SLOT_BYTES, type Features } from "./layout.js";
import { atomic, load, memarg, openView, store, storePacked } from "./memory.js";
import { ACCESS, CONTROL, I32 } from "./opcodes.js";
import { relaxedMad, scalarOp } from "./scalar.js";
import { countUses, joinBroadcasts, lastUses } from "./uses.js";
import { operandType, vectorOp } from "./vector.js";

/** The declarations of a kernel's locals, then its code. */
export function encodeFunction(kernel: Kernel, features: Features): Code {
  return new FunctionWriter(kernel, features).encode();
}

class FunctionWriter {
  private readonly frame: Frame;
  private readonly body: ByteWriter = new ByteWriter();
  private readonly uses: ReadonlyMap<Atom, number>;
  /** How many labels lie between the code being written and the one that `abort` jumps to. */
  private labels: number = 0;

  constructor(
    private readonly kernel: Kernel,
    features: Features,
  ) {
    this.frame = new Frame(features);
    this.uses = countUses(kernel.body);
  }

  encode(): Code {
    this.write(this.readArguments());
    this.block(this.kernel.body, []);
    return [this.frame.declarations(), this.frame.prologue(), this.body.written, CONTROL.end];
  }

  private write(...code: Code[]): void {
    this.body.write(code);
  }

  private readArguments(): Code {
    const { frame } = this;
    const { scalars, buffers } = this.kernel;
    const read = (type: ScalarName, slot: number): Code => [
      [i32(0), ACCESS[type].load],
      memarg(ARGUMENTS + slot * SLOT_BYTES),
    ];
    scalars.forEach((scalar) => frame.define(scalar));
    return [
      scalars.map((scalar, k) => [read(scalar.type, k), frame.set(scalar)]),
      buffers.map(({ buffer }, k) => [read("u32", scalars.length + k), setLocal(frame.buffer(buffer))]),
    ];
  }

  /** Assigns the last results to `targets`, and leaves any before them on the stack. */
  private block(block: Block, targets: readonly Var[]): void {
    const { frame } = this;
    const stmts = joinBroadcasts(block.stmts, this.uses);
    const dying = lastUses(stmts, block.results);
    const define = (variable: Var): void => frame.define(variable);
    const release = (variable: Var): void => frame.release(variable);
    const floating = new Set<Atom>();
    stmts.forEach((stmt, at) => {
      if (floats(stmt)) floating.add(stmt.out[0]);
      else if (drawsValuesIn(stmt))
        this.write(frame.pin(usedBy(stmt).filter((atom) => floating.delete(atom))));
      stmt.out.forEach(define);
      this.statement(stmt);
      frame.releaseTemporaries();
      dying[at]?.forEach(release);
    });
    const kept = block.results.length - targets.length;
    this.write(block.results.slice(0, kept).map((result) => frame.get(result)));
    this.write(frame.move(targets, block.results.slice(kept)));
    dying[stmts.length]?.forEach(release);
  }

  /** A block inside `labels` more labels. */
  private nested(labels: number, block: Block, targets: readonly Var[]): void {
    this.labels += labels;
    this.block(block, targets);
    this.labels -= labels;
  }

  private statement(stmt: Stmt): void {
    switch (stmt.kind) {
      case "store":
        return this.write(store(this.frame, stmt));
      case "storePacked":
        return this.write(storePacked(this.frame, stmt));
      case "if":
        return this.branch(stmt);
      case "loop":
        return this.loop(stmt);
      case "repeat":
        return this.repeat(stmt);
      case "guard":
        return this.guard(stmt);
      case "abort":
        return this.write(CONTROL.br, unsigned(this.labels));
      default:
        this.write(this.expression(stmt));
        for (let k = stmt.out.length - 1; k >= 0; k--) this.write(this.frame.set(stmt.out[k]));
    }
  }

  private expression(stmt: Stmt): Code {
    const { frame } = this;
    switch (stmt.kind) {
      case "prim": {
        if (stmt.out[0].lanes > 1) return vectorOp(frame, stmt);
        const operands = stmt.args.map((arg) => frame.get(arg));
        if (stmt.op === "mad" && frame.features.relaxedSimd) return relaxedMad(stmt.out[0].type, operands);
        return scalarOp(stmt.op, operandType(stmt), stmt.out[0].type, operands);
      }
      case "lanes":
        return laneOp(frame, stmt);
      case "load":
        return load(frame, stmt);
      case "atomic":
        return atomic(frame, stmt);
      case "builtin":
        return stmt.name === "localId" ? i32(0) : getLocal(PARAMETERS.indexOf(stmt.name));
      default:
        return bug(`a ${stmt.kind} statement reached the wasm emitter`);
    }
  }

  private branch({ args: [test], blocks: [yes, no], out }: StmtOf<"if">): void {
    this.write(this.frame.get(test), CONTROL.if);
    this.nested(1, yes, out);
    this.write(CONTROL.else);
    this.nested(1, no, out);
    this.write(CONTROL.end);
  }

  /** The test is at the bottom: V8 lifts invariant code only from blocks that every round runs. */
  private loop({ args: [count, ...start], blocks, out }: StmtOf<"loop">): void {
    const { frame } = this;
    const { views, body } = splitAddresses(blocks[0]);
    const [index, ...state] = body.params;
    frame.define(index);
    const goesOn = [frame.get(index), frame.get(count), I32.ltS];
    this.write(frame.move(out, start), i32(0), frame.set(index));
    this.write(
      goesOn,
      CONTROL.if,
      views.map((view) => openView(frame, view)),
      CONTROL.loop,
    );
    this.round(2, body, state, out);
    this.write(frame.get(index), i32(1), I32.add, frame.set(index));
    this.write(goesOn, CONTROL.brIf, 0, CONTROL.end, CONTROL.end);
    frame.release(index);
    views.forEach(({ buffer }) => frame.releaseBuffer(buffer));
  }

  private repeat({ args, blocks: [body], out }: StmtOf<"repeat">): void {
    this.write(this.frame.move(out, args), CONTROL.loop);
    this.round(1, body, body.params, out);
    this.write(CONTROL.brIf, 0, CONTROL.end);
  }

  /** The body of a loop, whose state lives in the loop's results. */
  private round(labels: number, body: Block, state: readonly Var[], out: readonly Var[]): void {
    state.forEach((variable, k) => this.frame.alias(variable, out[k]));
    this.frame.loopDepth++;
    this.nested(labels, body, out);
    this.frame.loopDepth--;
  }

  private guard({ args, blocks: [body], out }: StmtOf<"guard">): void {
    const around = this.labels;
    this.labels = 0;
    this.write(this.frame.move(out, args), CONTROL.block);
    this.block(body, out);
    this.write(CONTROL.end);
    this.labels = around;
  }
}
