// The OpenCL C for one kernel: its parameters, statements and control flow.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { bug } from "../../errors.js";
import type { Atom, Block, Buffer, Stmt, StmtOf, Var } from "../../ir/nodes.js";
import { buffersOf } from "../../ir/walk.js";
import { asWhileLoop } from "../while.js";
import { laneOperation, operation } from "./expressions.js";
import type { Helpers } from "./helpers.js";
import { atomic, load, store, storePacked, type Access } from "./memory.js";
import { elementName, literal, typeName } from "./types.js";

const BUILTINS = { groupId: "get_group_id(0)", groupCount: "get_num_groups(0)", localId: "get_local_id(0)" };
const BARRIER = "barrier(CLK_LOCAL_MEM_FENCE);";

/** The kernel takes its buffers and then its scalars. */
export function printKernel(kernel: Kernel, helpers: Helpers): string {
  return new KernelPrinter(helpers).print(kernel);
}

class KernelPrinter {
  private readonly lines: string[] = [];
  private readonly names: Map<Var | Buffer, string> = new Map();
  private counter: number = 0;
  private indent: string = "";
  /** The label after the open guard. */
  private exit: string = "";

  constructor(private readonly helpers: Helpers) {}

  print({ name, buffers, scalars, groupSize, body }: Kernel): string {
    const parameters = [
      ...buffers.map(({ buffer, written }) => {
        const pointer = `__global ${written ? "" : "const "}${elementName(buffer.type)} *restrict`;
        return `${pointer} ${this.christen(buffer, written ? "out" : "in")}`;
      }),
      ...scalars.map((scalar) => `const ${typeName(scalar)} ${this.christen(scalar, "arg")}`),
    ];
    this.line(`__kernel __attribute__((reqd_work_group_size(${groupSize}, 1, 1)))`);
    this.line(`void ${name}(${parameters.map((parameter) => `\n    ${parameter}`).join(",") || "void"}) {`);
    this.indented(() => {
      for (const buffer of buffersOf(body.stmts)) this.declareBuffer(buffer);
      this.block(body, []);
    });
    this.line("}\n");
    return this.lines.join("\n");
  }

  private line(text: string): void {
    this.lines.push(this.indent + text);
  }

  private indented(print: () => void): void {
    this.indent += "  ";
    print();
    this.indent = this.indent.slice(2);
  }

  private fresh(prefix: string): string {
    return `${prefix}${this.counter++}`;
  }

  private christen(thing: Var | Buffer, prefix: string = "v"): string {
    const name = this.fresh(prefix);
    this.names.set(thing, name);
    return name;
  }

  private text(thing: Atom | Buffer): string {
    if ("kind" in thing && thing.kind === "const") return literal(thing);
    return this.names.get(thing) ?? bug("a kernel uses a value that it was not given");
  }

  private declareBuffer(buffer: Buffer): void {
    const element = elementName(buffer.type);
    if (buffer.space === "local")
      this.line(`__local ${element} ${this.christen(buffer, "shared")}[${buffer.size}];`);
    if (buffer.space === "register") this.line(`${element} ${this.christen(buffer, "r")} = 0;`);
  }

  private define(variable: Var, value: string): void {
    this.line(`const ${typeName(variable)} ${this.christen(variable)} = ${value};`);
  }

  private declare(variables: readonly Var[], starts: readonly Atom[] = []): void {
    variables.forEach((variable, k) => {
      const start = starts[k] ? ` = ${this.text(starts[k])}` : "";
      this.line(`${typeName(variable)} ${this.christen(variable)}${start};`);
    });
  }

  /** Prints the statements, then gives the results to the named variables, all at once. */
  private block(block: Block, targets: readonly string[]): void {
    for (const stmt of block.stmts) this.statement(stmt);
    const values = block.results.map((result, k) => {
      const text = this.text(result);
      const overwrittenAt = targets.indexOf(text);
      if (overwrittenAt < 0 || overwrittenAt >= k) return text;
      const saved = this.fresh("old");
      this.line(`const ${typeName(result)} ${saved} = ${text};`);
      return saved;
    });
    targets.forEach((target, k) => target !== values[k] && this.line(`${target} = ${values[k]};`));
  }

  /** A block whose results go to the statement's `out`, and whose last parameters are their old values. */
  private nested(block: Block, out: readonly Var[], ...firstTargets: string[]): void {
    const targets = out.map((variable) => this.text(variable));
    const state = block.params.slice(block.params.length - out.length);
    state.forEach((parameter, k) => this.names.set(parameter, targets[k]));
    this.indented(() => this.block(block, [...firstTargets, ...targets]));
  }

  private statement(stmt: Stmt): void {
    const { helpers } = this;
    const operands = stmt.args.map((arg) => this.text(arg));
    const access = (): Access => ({ name: this.text(stmt.buffers[0]), operands, helpers });
    const [result] = stmt.out;
    switch (stmt.kind) {
      case "prim":
        return this.define(result, operation(stmt, operands, helpers));
      case "lanes":
        return this.define(result, laneOperation(stmt, operands, helpers));
      case "builtin":
        return this.define(result, BUILTINS[stmt.name]);
      case "load":
        return this.define(result, load(stmt, access()));
      case "store":
        return this.line(store(stmt, access()));
      case "storePacked":
        return this.line(storePacked(stmt, access()));
      case "atomic":
        this.define(result, atomic(stmt, access()));
        if (stmt.op === "compareExchange") this.define(stmt.out[1], `${this.text(result)} == ${operands[1]}`);
        return;
      case "barrier":
        return this.line(BARRIER);
      case "loadUniform":
        this.line(BARRIER);
        this.define(result, `${access().name}[0]`);
        return this.line(BARRIER);
      case "if":
        return this.branch(stmt);
      case "loop":
        return this.loop(stmt);
      case "repeat":
        return this.repeat(stmt);
      case "guard":
        return this.guard(stmt);
      case "abort":
        return this.line(`goto ${this.exit};`);
      default:
        return bug(`a ${stmt.kind} statement reached the OpenCL emitter`);
    }
  }

  private branch({ args: [test], blocks: [yes, no], out }: StmtOf<"if">): void {
    this.declare(out);
    this.line(`if (${this.text(test)}) {`);
    this.nested(yes, out);
    if (no.stmts.length + out.length > 0) {
      this.line("} else {");
      this.nested(no, out);
    }
    this.line("}");
  }

  private loop({ args: [count, ...start], blocks: [body], out }: StmtOf<"loop">): void {
    this.declare(out, start);
    const index = this.christen(body.params[0], "i");
    this.line(`for (int ${index} = 0; ${index} < ${this.text(count)}; ${index}++) {`);
    this.nested(body, out);
    this.line("}");
  }

  private repeat(stmt: StmtOf<"repeat">): void {
    const { head, again, step } = asWhileLoop(stmt);
    this.declare(stmt.out, stmt.args);
    this.line("for (;;) {");
    stmt.blocks[0].params.forEach((parameter, k) => this.names.set(parameter, this.text(stmt.out[k])));
    this.indented(() => {
      for (const inner of head) this.statement(inner);
      this.line(`if (!${this.text(again)}) break;`);
    });
    this.nested(step, stmt.out);
    this.line("}");
  }

  private guard({ args, blocks: [body], out }: StmtOf<"guard">): void {
    this.declare(out, args);
    this.exit = this.fresh("aborted");
    this.line("{");
    this.nested(body, out);
    this.line("}");
    this.line(`${this.exit}:;`);
  }
}
