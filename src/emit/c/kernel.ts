// The statements and control flow of one kernel, in any dialect of C.
import type { Kernel } from "../../compiler/kernel/kernel.js";
import { bug } from "../../errors.js";
import type { Atom, Block, Buffer, Stmt, StmtOf, Var } from "../../ir/nodes.js";
import { buffersOf, containsKind, walk } from "../../ir/walk.js";
import { asWhileLoop } from "../while.js";
import type { Dialect } from "./dialect.js";

export function printKernel(kernel: Kernel, dialect: Dialect): string {
  return new KernelPrinter(kernel, dialect).print();
}

class KernelPrinter {
  private readonly lines: string[] = [];
  private readonly names: Map<Var | Buffer, string> = new Map();
  /** What the kernel reads. A compiler would warn of the rest. */
  private readonly used: Set<Atom | Buffer> = new Set();
  private counter: number = 0;
  private indent: string = "";
  /** The label after the open guard. */
  private exit: string = "";

  constructor(
    private readonly kernel: Kernel,
    private readonly dialect: Dialect,
  ) {
    walk(kernel.body.stmts, ({ kind, args, buffers, blocks }) => {
      const read = kind === "store" && buffers[0].space === "register" ? [] : buffers;
      for (const thing of [...args, ...read, ...blocks.flatMap(({ results }) => results)])
        this.used.add(thing);
    });
  }

  print(): string {
    const { buffers, scalars, body } = this.kernel;
    const names = [
      ...buffers.map(({ buffer, written }) => this.christen(buffer, written ? "out" : "in")),
      ...scalars.map((scalar) => this.christen(scalar, "arg")),
    ];
    this.indented(() => {
      this.excuse([...buffers.map(({ buffer }) => buffer), ...scalars]);
      for (const buffer of buffersOf(body.stmts)) this.declareBuffer(buffer);
      this.block(body, []);
    });
    return this.dialect.define(this.kernel, names, this.lines);
  }

  private excuse(things: readonly (Var | Buffer)[]): void {
    for (const thing of things) if (!this.used.has(thing)) this.line(`(void)${this.text(thing)};`);
  }

  private get groups(): NonNullable<Dialect["groups"]> {
    return this.dialect.groups ?? bug("a kernel needs groups, which its language lacks");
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
    if ("kind" in thing && thing.kind === "const") return this.dialect.literal(thing);
    return this.names.get(thing) ?? bug("a kernel uses a value that it was not given");
  }

  private declareBuffer(buffer: Buffer): void {
    const element = this.dialect.elementName(buffer.type);
    if (buffer.space === "local")
      this.line(`${this.groups.localMemory} ${element} ${this.christen(buffer, "shared")}[${buffer.size}];`);
    if (buffer.space !== "register") return;
    this.line(`${element} ${this.christen(buffer, "r")} = 0;`);
    this.excuse([buffer]);
  }

  private define(variable: Var, value: string): void {
    this.line(`const ${this.dialect.typeName(variable)} ${this.christen(variable)} = ${value};`);
    this.excuse([variable]);
  }

  private declare(variables: readonly Var[], starts: readonly Atom[] = []): void {
    variables.forEach((variable, k) => {
      const start = starts[k] ? ` = ${this.text(starts[k])}` : "";
      this.line(`${this.dialect.typeName(variable)} ${this.christen(variable)}${start};`);
    });
    this.excuse(variables);
  }

  /** Prints the statements, then gives the results to the named variables, all at once. */
  private block(block: Block, targets: readonly string[]): void {
    for (const stmt of block.stmts) this.statement(stmt);
    const values = block.results.map((result, k) => {
      const text = this.text(result);
      const overwrittenAt = targets.indexOf(text);
      if (overwrittenAt < 0 || overwrittenAt >= k) return text;
      const saved = this.fresh("old");
      this.line(`const ${this.dialect.typeName(result)} ${saved} = ${text};`);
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
    const operands = stmt.args.map((arg) => this.text(arg));
    const buffer = stmt.buffers.length > 0 ? this.text(stmt.buffers[0]) : "";
    const [result] = stmt.out;
    switch (stmt.kind) {
      case "prim":
      case "lanes":
      case "builtin":
      case "load":
        return this.define(result, this.dialect.expression(stmt, operands, buffer));
      case "store":
      case "storePacked":
        return this.line(`${this.dialect.expression(stmt, operands, buffer)};`);
      case "atomic":
        this.define(result, this.dialect.expression(stmt, operands, buffer));
        if (stmt.op === "compareExchange") this.define(stmt.out[1], `${this.text(result)} == ${operands[1]}`);
        return;
      case "barrier":
        return this.line(this.groups.barrier);
      case "loadUniform":
        this.line(this.groups.barrier);
        this.define(result, `${buffer}[0]`);
        return this.line(this.groups.barrier);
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
        return bug(`a ${stmt.kind} statement reached the C emitter`);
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
    const index = this.christen(body.params[0], "k");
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
    if (containsKind(body.stmts, "abort")) this.line(`${this.exit}:;`);
  }
}
