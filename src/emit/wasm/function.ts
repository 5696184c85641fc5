// The function for one kernel: its arguments, statements and control flow.

import { bug } from "../../errors.js";
import type { Atom, Block, Stmt, StmtOf, Var } from "../../ir/nodes.js";
import type { ScalarName } from "../../ir/scalars.js";
import type { Kernel } from "../../kernel/kernel.js";
import { unsigned, type Code } from "./binary.js";
import { Frame, getLocal, i32, setLocal } from "./frame.js";
import { laneOp } from "./lanes.js";
import { ARGUMENTS, SLOT_BYTES, type Features } from "./layout.js";
import { atomic, load, memarg, store, storePacked } from "./memory.js";
import { ACCESS, CONTROL, I32 } from "./opcodes.js";
import { scalarOp } from "./scalar.js";
import { countUses, joinBroadcasts, lastUses } from "./uses.js";
import { operandType, vectorOp } from "./vector.js";

/** In the order of `GroupFunction`. */
export const PARAMETERS: readonly string[] = ["groupId", "groupCount"];

/** The declarations of a kernel's locals, then its code. */
export function encodeFunction(kernel: Kernel, features: Features): Code {
  return new FunctionWriter(kernel, features).write();
}

class FunctionWriter {
  private readonly frame: Frame;
  private readonly uses: ReadonlyMap<Atom, number>;
  /** How many labels lie between the code being written and the one that `abort` jumps to. */
  private labels: number = 0;

  constructor(
    private readonly kernel: Kernel,
    features: Features,
  ) {
    this.frame = new Frame(PARAMETERS.length, features);
    this.uses = countUses(kernel.body);
  }

  write(): Code {
    const code = [this.readArguments(), this.block(this.kernel.body, [])];
    return [this.frame.declarations(), this.frame.prologue, code, CONTROL.end];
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
  private block(block: Block, targets: readonly Var[]): Code {
    const { frame } = this;
    const stmts = joinBroadcasts(block.stmts, this.uses);
    const dying = lastUses(stmts, block.results);
    const code = stmts.map((stmt, at) => {
      stmt.out.forEach((variable) => frame.define(variable));
      const piece = this.statement(stmt);
      frame.releaseTemporaries();
      dying[at].forEach((variable) => frame.release(variable));
      return piece;
    });
    const kept = block.results.length - targets.length;
    code.push(block.results.slice(0, kept).map((result) => frame.get(result)));
    code.push(frame.move(targets, block.results.slice(kept)));
    dying[stmts.length].forEach((variable) => frame.release(variable));
    return code;
  }

  /** A block inside `labels` more labels. */
  private nested(labels: number, block: Block, targets: readonly Var[]): Code {
    this.labels += labels;
    const code = this.block(block, targets);
    this.labels -= labels;
    return code;
  }

  private statement(stmt: Stmt): Code {
    switch (stmt.kind) {
      case "store":
        return store(this.frame, stmt);
      case "storePacked":
        return storePacked(this.frame, stmt);
      case "if":
        return this.branch(stmt);
      case "loop":
        return this.loop(stmt);
      case "repeat":
        return this.repeat(stmt);
      case "guard":
        return this.guard(stmt);
      case "abort":
        return [CONTROL.br, unsigned(this.labels)];
      default:
        return [this.expression(stmt), stmt.out.map((variable) => this.frame.set(variable)).reverse()];
    }
  }

  private expression(stmt: Stmt): Code {
    const { frame } = this;
    switch (stmt.kind) {
      case "prim": {
        if (stmt.out[0].lanes > 1) return vectorOp(frame, stmt);
        const operands = stmt.args.map((arg) => frame.get(arg));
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

  private branch({ args: [test], blocks, out }: StmtOf<"if">): Code {
    const [yes, no] = blocks.map((block) => this.nested(1, block, out));
    return [this.frame.get(test), CONTROL.if, yes, CONTROL.else, no, CONTROL.end];
  }

  /** The test is at the bottom: V8 lifts invariant code only from blocks that every round runs. */
  private loop({ args: [count, ...start], blocks: [body], out }: StmtOf<"loop">): Code {
    const { frame } = this;
    const [index, ...state] = body.params;
    frame.define(index);
    const goesOn = [frame.get(index), frame.get(count), I32.ltS];
    const code = [
      [frame.move(out, start), i32(0), frame.set(index)],
      [goesOn, CONTROL.if, CONTROL.loop, this.round(2, body, state, out)],
      [frame.get(index), i32(1), I32.add, frame.set(index)],
      [goesOn, CONTROL.brIf, 0, CONTROL.end, CONTROL.end],
    ];
    frame.release(index);
    return code;
  }

  private repeat({ args, blocks: [body], out }: StmtOf<"repeat">): Code {
    const start = this.frame.move(out, args);
    return [start, CONTROL.loop, this.round(1, body, body.params, out), CONTROL.brIf, 0, CONTROL.end];
  }

  /** The body of a loop, whose state lives in the loop's results. */
  private round(labels: number, body: Block, state: readonly Var[], out: readonly Var[]): Code {
    state.forEach((variable, k) => this.frame.alias(variable, out[k]));
    this.frame.loopDepth++;
    const code = this.nested(labels, body, out);
    this.frame.loopDepth--;
    return code;
  }

  private guard({ args, blocks: [body], out }: StmtOf<"guard">): Code {
    const around = this.labels;
    this.labels = 0;
    const code = [this.frame.move(out, args), CONTROL.block, this.block(body, out), CONTROL.end];
    this.labels = around;
    return code;
  }
}
