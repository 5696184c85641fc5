// IR as text, for debugging, `explain` and the cpu backend's listing. Names are numbered as they appear.

import type { Atom, Block, Buffer, Stmt, ValueType } from "./nodes.js";

function typeText({ type, rank, lanes }: ValueType): string {
  return `${"[]".repeat(rank)}${type}${lanes > 1 ? `x${lanes}` : ""}`;
}

function headOf(stmt: Stmt): string {
  switch (stmt.kind) {
    case "prim":
      return stmt.op;
    case "lanes":
      return stmt.pick.length > 0 ? `${stmt.op}<${stmt.pick.join(",")}>` : stmt.op;
    case "atomic":
      return `atomic.${stmt.op}`;
    case "builtin":
      return stmt.name;
    case "load":
    case "store":
      return stmt.offset ? `${stmt.kind}+${stmt.offset}` : stmt.kind;
    case "check":
      return `check ${JSON.stringify(stmt.failure.text.join("_"))}`;
    case "launch":
      return `launch #${stmt.kernel}`;
    case "kernel":
      return `kernel ${stmt.label}`;
    case "if":
      return stmt.version ? "version" : "if";
    default:
      return stmt.kind;
  }
}

class Printer {
  readonly lines: string[] = [];
  private readonly names: Map<Atom | Buffer, string> = new Map();

  private name(thing: Atom | Buffer, prefix: string): string {
    if (!this.names.has(thing)) this.names.set(thing, `${prefix}${this.names.size}`);
    return this.names.get(thing) as string;
  }

  private atom(atom: Atom): string {
    if (atom.kind === "var") return this.name(atom, "v");
    const text = Object.is(atom.value, -0) ? "-0" : String(atom.value);
    return atom.type === "i32" || atom.type === "bool" ? text : text + atom.type;
  }

  private bindings(vars: readonly Atom[]): string {
    return vars.map((v) => `${this.atom(v)}: ${typeText(v)}`).join(", ");
  }

  block(block: Block, indent: string): void {
    if (block.params.length > 0) this.lines.push(`${indent}(${this.bindings(block.params)}) =>`);
    for (const stmt of block.stmts) this.stmt(stmt, indent);
    const results = block.results.map((atom) => this.atom(atom));
    if (results.length > 0) this.lines.push(`${indent}yield ${results.join(", ")}`);
  }

  private stmt(stmt: Stmt, indent: string): void {
    const buffers = stmt.buffers.map((buffer) => this.name(buffer, `@${buffer.space[0]}`));
    const operands = [...buffers, ...stmt.args.map((atom) => this.atom(atom))].join(", ");
    const bound = stmt.out.length > 0 ? `${this.bindings(stmt.out)} = ` : "";
    const opening = stmt.blocks.length > 0 ? " {" : "";
    this.lines.push(`${indent}${bound}${headOf(stmt)}${operands && " "}${operands}${opening}`);
    const blocks = stmt.blocks.filter((block, k) => k === 0 || block.stmts.length + block.results.length > 0);
    blocks.forEach((block, k) => {
      this.block(block, `${indent}  `);
      this.lines.push(indent + (k + 1 < blocks.length ? "} else {" : "}"));
    });
  }
}

export function printBlock(block: Block): string {
  const printer = new Printer();
  printer.block(block, "");
  return printer.lines.join("\n");
}
