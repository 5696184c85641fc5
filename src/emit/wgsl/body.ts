// The statements of a kernel.
//
// Uniformity: WGSL takes threads to have met again after any statement that none can leave by `return`,
// or by `break` to a loop outside it. Nothing here returns, and an abort breaks only as far as its guard,
// so a barrier after a guard is as uniform as the code before it.

import { bug } from "../../errors.js";
import type { Atom, AtomicOp, Block, Buffer, Stmt, StmtOf, Var } from "../../ir/nodes.js";
import { containsKind } from "../../ir/walk.js";
import { asWhileLoop } from "../while.js";
import { literal, operation } from "./expressions.js";

/** How a buffer is declared. */
export interface Storage {
  readonly name: string;
  readonly element: string;
  readonly atomic: boolean;
}

const ATOMICS: Readonly<Record<AtomicOp, string>> = {
  load: "atomicLoad",
  poll: "atomicLoad",
  add: "atomicAdd",
  min: "atomicMin",
  max: "atomicMax",
  and: "atomicAnd",
  or: "atomicOr",
  xor: "atomicXor",
  exchange: "atomicExchange",
  compareExchange: "atomicCompareExchangeWeak",
};

const MOST_ELSES = 6;

export class BodyPrinter {
  readonly lines: string[] = [];
  /** Workgroup variables that the body needs beside the kernel's own. */
  readonly relays: Set<string> = new Set();
  private readonly names = new Map<Var, string>();
  private nextName = 0;
  private elses = 0;
  private indent = "  ";
  /** The flag that carries an abort out through the loops inside the current guard. */
  private aborted = "";

  constructor(
    private readonly storage: ReadonlyMap<Buffer, Storage>,
    private readonly zero: string,
  ) {}

  define(v: Var, expression: string): void {
    this.names.set(v, this.let(expression));
  }

  statements(stmts: readonly Stmt[]): void {
    for (const stmt of stmts) this.statement(stmt);
  }

  private statement(stmt: Stmt): void {
    switch (stmt.kind) {
      case "prim":
        return this.prim(stmt);
      case "builtin":
        return this.define(stmt.out[0], `i32(${stmt.name}.x)`);
      case "load":
        return this.define(stmt.out[0], this.loaded(stmt, stmt.offset));
      case "store":
        return this.store(stmt);
      case "atomic":
        return this.atomic(stmt);
      case "barrier":
        return this.line("workgroupBarrier();");
      case "loadUniform":
        return this.loadUniform(stmt);
      case "if":
        return this.branch(stmt);
      case "loop":
        return this.loop(stmt);
      case "repeat":
        return this.repeat(stmt);
      case "guard":
        return this.guard(stmt);
      case "abort":
        this.line(`${this.aborted} = true;`);
        return this.line("break;");
      default:
        bug(`WGSL has no ${stmt.kind} statement`);
    }
  }

  private prim({ op, args, out }: StmtOf<"prim">): void {
    const operands = args.map((atom) => this.atom(atom));
    const count = args[1];
    if (op === "shl" || op === "shr") {
      // WGSL promises this mask, but Naga (Firefox and Deno) leaves it out.
      operands[1] = count.kind === "const" ? `${Number(count.value) & 31}u` : `(u32(${operands[1]}) & 31u)`;
    }
    // What wraps or is harmless at run time can be an error in a constant expression, and `let` ends one.
    if (args.every((atom) => atom.kind === "const")) operands[0] = this.let(operands[0]);
    if ((op === "quot" || op === "rem") && count.kind === "const" && count.value === 0) {
      operands[1] = this.let(operands[1]);
    }
    this.define(out[0], operation(op, args[0].type, out[0].type, operands));
  }

  private held({ buffers }: Stmt): Storage {
    return this.storage.get(buffers[0]) ?? bug("a kernel uses an undeclared buffer");
  }

  /** The element that a load, store or atomic names. */
  private element(stmt: Stmt, offset: number): string {
    const { name } = this.held(stmt);
    const [{ space, size }, index] = [stmt.buffers[0], stmt.args[0]];
    if (space === "register") return name;
    if (index.kind === "var") {
      return `${name}[${this.atom(index)}${offset === 0 ? "" : ` ${offset < 0 ? "-" : "+"} ${Math.abs(offset)}`}]`;
    }
    // Code with a constant index out of range never runs, but would still be an error.
    const at = (Number(index.value) + offset) | 0;
    const inRange = at >= 0 && (space === "global" || at < size);
    return `${name}[${inRange ? at : 0}]`;
  }

  private loaded(stmt: Stmt, offset: number): string {
    const element = this.element(stmt, offset);
    return this.held(stmt).atomic ? `atomicLoad(&${element})` : element;
  }

  private store(stmt: StmtOf<"store">): void {
    const [element, value] = [this.element(stmt, stmt.offset), this.atom(stmt.args[1])];
    this.line(this.held(stmt).atomic ? `atomicStore(&${element}, ${value});` : `${element} = ${value};`);
  }

  private atomic(stmt: StmtOf<"atomic">): void {
    const { op, args, out } = stmt;
    if (op === "load" || op === "poll") return this.define(out[0], this.loaded(stmt, 0));
    const operands = args.slice(1).map((atom) => this.atom(atom));
    const call = `${ATOMICS[op]}(&${this.element(stmt, 0)}, ${operands.join(", ")})`;
    if (op !== "compareExchange") return this.define(out[0], call);
    const result = this.let(call);
    this.define(out[0], `${result}.old_value`);
    this.define(out[1], `${result}.exchanged`);
  }

  private loadUniform(stmt: Stmt): void {
    const { name, atomic } = this.held(stmt);
    if (!atomic) return this.define(stmt.out[0], `workgroupUniformLoad(&${name}[0])`);
    // Only recent compilers take an atomic here, so one thread passes it on in a plain variable.
    const relay = `${name}Relay`;
    this.relays.add(relay);
    this.line("workgroupBarrier();");
    this.line(`if localId.x == 0u { ${relay} = atomicLoad(&${name}[0]); }`);
    this.define(stmt.out[0], `workgroupUniformLoad(&${relay})`);
  }

  /**
   * SwiftShader's build time doubles with each `if … else` in a loop, but not with each `if`. So values that need no
   * code are given beforehand, and past the first few, two arms become two statements.
   */
  private branch({ args, out, blocks: [yes, no] }: Stmt): void {
    const test = this.atom(args[0]);
    const [arm, other, taken] = yes.stmts.length === 0 ? [no, yes, `!${test}`] : [yes, no, test];
    const results = this.variables(out, other.stmts.length === 0 ? other.results : undefined);
    this.line(`if ${taken} {`);
    this.nested(() => this.run(arm, results));
    if (other.stmts.length > 0) {
      if (this.elses++ < MOST_ELSES) this.line("} else {");
      else for (const text of ["}", `if !${test} {`]) this.line(text);
      this.nested(() => this.run(other, results));
    }
    this.line("}");
  }

  private loop({ args: [count, ...start], out, blocks: [body] }: Stmt): void {
    const state = this.variables(out, start);
    const [index, ...params] = body.params;
    const i = this.fresh("index");
    this.names.set(index, i);
    this.iterate(`for (var ${i} = 0i; ${i} < ${this.atom(count)}; ${i}++)`, body, () => {
      params.forEach((param, k) => this.define(param, state[k]));
      this.run(body, state);
    });
  }

  private repeat(stmt: StmtOf<"repeat">): void {
    const [body] = stmt.blocks;
    const state = this.variables(stmt.out, stmt.args);
    const { head, again, step } = asWhileLoop(stmt);
    this.iterate("loop", body, () => {
      body.params.forEach((param, k) => this.define(param, state[k]));
      this.statements(head);
      this.line(`if !${this.atom(again)} { break; }`);
      this.run(step, state);
    });
  }

  private iterate(head: string, body: Block, print: () => void): void {
    this.line(`${head} {`);
    this.nested(print);
    this.line("}");
    if (this.aborted && containsKind(body.stmts, "abort")) this.line(`if ${this.aborted} { break; }`);
  }

  /** A loop that runs once, so that `break` leaves it. */
  private guard({ args, out, blocks: [body] }: Stmt): void {
    const results = this.variables(out, args);
    this.aborted = this.fresh("aborted");
    this.line(`var ${this.aborted} = false;`);
    this.line("loop {");
    this.nested(() => {
      this.run(body, results);
      this.line("break;");
    });
    this.line("}");
    this.aborted = "";
  }

  /** Prints a block and assigns its results. Parameters are copies, so the order does not matter. */
  private run(block: Block, targets: readonly string[]): void {
    this.statements(block.stmts);
    block.results.forEach((result, k) => this.line(`${targets[k]} = ${this.atom(result)};`));
  }

  private variables(vars: readonly Var[], initial?: readonly Atom[]): string[] {
    return vars.map((v, k) => {
      const name = this.fresh("v");
      this.line(initial ? `var ${name} = ${this.atom(initial[k])};` : `var ${name}: ${v.type};`);
      this.names.set(v, name);
      return name;
    });
  }

  private atom(atom: Atom): string {
    if (atom.kind === "const") return literal(atom, this.zero);
    return this.names.get(atom) ?? bug("a kernel uses an unbound variable");
  }

  private let(expression: string): string {
    const name = this.fresh("v");
    this.line(`let ${name} = ${expression};`);
    return name;
  }

  private fresh(stem: string): string {
    return `${stem}${this.nextName++}`;
  }

  private nested(print: () => void): void {
    const outer = this.indent;
    this.indent += "  ";
    print();
    this.indent = outer;
  }

  private line(text: string): void {
    this.lines.push(this.indent + text);
  }
}
