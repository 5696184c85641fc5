// Writes the host's code as the steps of a plan: variables and buffers get numbers, and what blocks give is `set`.
//
//   r = if c { yield x } else { yield 0 }      →      if 0 { set 1 ← 2 } else { set 1 ← 3 }, with literal 3 = "0"

import { bug } from "../../errors.js";
import {
  type Atom,
  type Block,
  type Buffer,
  type Const,
  newVar,
  type Stmt,
  type Var,
} from "../../ir/nodes.js";
import type { Port } from "../../ir/program.js";
import type { ScalarName, TypedArray } from "../../ir/scalars.js";
import type { BufferId, HostRoutine, KernelArguments, PlanPort, PlanStep, RegisterId } from "../plan.js";

export class Encoder {
  /** The data of each `table` step. */
  readonly tables: TypedArray[] = [];
  private readonly registerTypes: ScalarName[] = [];
  private readonly bufferTypes: ScalarName[] = [];
  private readonly literals: { register: RegisterId; text: string }[] = [];
  /** A literal's key is its type and text. */
  private readonly registerIds: Map<Var | Buffer | string, RegisterId> = new Map();
  private readonly bufferIds: Map<Buffer, BufferId> = new Map();

  readonly register = (atom: Atom | Buffer): RegisterId => {
    if ("space" in atom || atom.kind === "var") return this.registerFor(atom, atom.type);
    const text = Object.is(atom.value, -0) ? "-0" : String(atom.value);
    const key = `${atom.type} ${text}`;
    if (!this.registerIds.has(key)) this.literals.push({ register: this.registerFor(key, atom.type), text });
    return this.registerFor(key, atom.type);
  };

  readonly buffer = (buffer: Buffer): BufferId => {
    if (!this.bufferIds.has(buffer)) this.bufferIds.set(buffer, this.bufferTypes.push(buffer.type) - 1);
    return this.bufferIds.get(buffer) as BufferId;
  };

  readonly port = (port: Port): PlanPort =>
    port.kind === "scalar"
      ? { kind: "scalar", register: this.register(port.value) }
      : { kind: "array", buffer: this.buffer(port.buffer), shape: port.shape.map(this.register) };

  kernelArguments({ args, buffers }: Pick<Stmt, "args" | "buffers">): KernelArguments {
    const [groups, work, ...scalars] = args.map(this.register);
    return { groups, work, scalars, buffers: buffers.map(this.buffer) };
  }

  /** Its tables of types go on growing with whatever else is numbered here. */
  routine(stmts: readonly Stmt[]): HostRoutine {
    const { registerTypes: registers, literals, bufferTypes: buffers } = this;
    return { registers, literals, buffers, steps: this.steps(stmts) };
  }

  private registerFor(key: Var | Buffer | string, type: ScalarName): RegisterId {
    if (!this.registerIds.has(key)) this.registerIds.set(key, this.registerTypes.push(type) - 1);
    return this.registerIds.get(key) as RegisterId;
  }

  private steps(stmts: readonly Stmt[]): PlanStep[] {
    return stmts.flatMap((stmt) => (stmt.blocks.length > 0 ? this.control(stmt) : this.simple(stmt)));
  }

  private set(to: readonly (Atom | Buffer)[], from: readonly (Atom | Buffer)[]): PlanStep[] {
    return to.length > 0 ? [{ do: "set", to: to.map(this.register), from: from.map(this.register) }] : [];
  }

  private giving(to: readonly Var[], { stmts, results }: Block): PlanStep[] {
    return [...this.steps(stmts), ...this.set(to, results)];
  }

  private control(stmt: Stmt): PlanStep[] {
    const { args, out, blocks } = stmt;
    if (stmt.kind === "if") {
      const [yes, no] = blocks.map((block) => this.giving(out, block));
      return [{ do: "if", test: this.register(args[0]), yes, no, version: stmt.version !== undefined }];
    }
    const [body] = blocks;
    const counted = stmt.kind === "loop";
    const state = body.params.slice(Number(counted));
    const again = newVar("bool");
    const loop: PlanStep = counted
      ? {
          do: "count",
          index: this.register(body.params[0]),
          count: this.register(args[0]),
          body: this.giving(state, body),
        }
      : { do: "repeat", again: this.register(again), body: this.giving([again, ...state], body) };
    return [...this.set(state, args.slice(Number(counted))), loop, ...this.set(out, state)];
  }

  private simple(stmt: Stmt): PlanStep | PlanStep[] {
    // A launcher remembers a value in a buffer of the `register` space.
    if (stmt.kind === "load") return this.set(stmt.out, stmt.buffers);
    if (stmt.kind === "store") return this.set(stmt.buffers, stmt.args.slice(1));
    const [out, args, buffers] = [
      stmt.out.map(this.register),
      stmt.args.map(this.register),
      stmt.buffers.map(this.buffer),
    ];
    const [buffer, from] = buffers;
    switch (stmt.kind) {
      case "prim":
        return { do: "compute", op: stmt.op, to: out[0], args };
      case "check":
        return { do: "check", test: args[0], failure: stmt.failure, values: args.slice(1) };
      case "room":
        return { do: "room", free: out[0], largest: out[1] };
      case "alloc":
        return { do: "alloc", buffer, count: args[0] };
      case "constant":
        return { do: "table", buffer, table: this.tables.push(stmt.data) - 1 };
      case "zeros":
        return { do: "zeros", buffer, count: Number((stmt.args[0] as Const).value) };
      case "copy":
      case "move": {
        const share: PlanStep = { do: "share", to: buffer, from, ...(args.length > 0 && { count: args[0] }) };
        return stmt.kind === "move" && from !== buffer ? [share, { do: "free", buffers: [from] }] : share;
      }
      case "own":
        return { do: "own", buffer };
      case "free":
        return { do: "free", buffers };
      case "read":
        return { do: "read", to: out[0], buffer };
      case "status":
        return { do: "status", ...(out.length > 0 && { needed: out[0] }) };
      case "launch":
        return { do: "launch", kernel: stmt.kernel, ...this.kernelArguments(stmt) };
      case "dispatch":
        return { do: "dispatch", status: stmt.status, ...this.kernelArguments(stmt) };
      default:
        return bug(`${stmt.kind} in a plan`);
    }
  }
}
