// How the values in a loop's body change from one iteration to the next.

import type { Atom, Block, Buffer, Stmt, StmtOf } from "../../ir/nodes.js";
import { assignedBuffers, contains, usedBy } from "../../ir/walk.js";

/**
 * A value that is absent is the same in every iteration. Otherwise this is the step that it takes between
 * most neighbours, or NaN. It is only a guide: clamping, for one, keeps the step.
 */
export type Strides = ReadonlyMap<Atom, number>;

class Analysis {
  readonly strides: Map<Atom, number> = new Map();
  changed: boolean = false;

  /** Each iteration has its own `privateBuffers`. */
  constructor(private readonly privateBuffers: ReadonlySet<Buffer>) {}

  private readonly varies = (atom: Atom): boolean => this.strides.has(atom);

  mark(atom: Atom, stride: number = NaN): void {
    if (Object.is(this.strides.get(atom), stride)) return;
    this.strides.set(atom, stride);
    this.changed = true;
  }

  visit(stmts: readonly Stmt[]): void {
    for (const stmt of stmts) {
      for (const block of stmt.blocks) this.visit(block.stmts);
      if (stmt.kind === "prim") {
        if (stmt.args.some(this.varies)) this.mark(stmt.out[0], this.strideOf(stmt) + 0);
      } else if (stmt.kind === "if") {
        const branchesVary = (k: number): boolean =>
          stmt.blocks.some(({ results }) => this.varies(results[k]));
        stmt.out.forEach((v, k) => (this.varies(stmt.args[0]) || branchesVary(k)) && this.mark(v));
      } else if (stmt.kind === "loop" || stmt.kind === "repeat") {
        this.visitState(stmt);
      } else if (stmt.kind === "prefix") {
        // A running total varies though every term is the same.
        for (const v of stmt.out) this.mark(v);
      } else if (usedBy(stmt).some(this.varies) || contains([stmt], (inner) => this.isPrivate(inner))) {
        for (const v of stmt.out) this.mark(v);
      }
    }
  }

  private isPrivate(stmt: Stmt): boolean {
    return stmt.buffers.some((buffer) => this.privateBuffers.has(buffer));
  }

  private visitState(loop: Stmt): void {
    const [{ params, results }] = loop.blocks;
    const diverges = this.varies(loop.kind === "loop" ? loop.args[0] : results[0]);
    for (let back = 1; back <= loop.out.length; back++) {
      const [start, param, next, out] = [loop.args, params, results, loop.out].map(
        (list) => list[list.length - back],
      );
      const inStep = loop.kind === "repeat" && back <= (loop.inStep ?? 0);
      if ((!diverges || inStep) && !this.varies(start) && !this.varies(next)) continue;
      this.mark(param);
      this.mark(out);
    }
  }

  private strideOf({ op, args, out }: StmtOf<"prim">): number {
    if (args.some(({ type }) => type !== "i32" && type !== "bool")) return NaN;
    const [x, y, z] = args.map((arg) => this.strides.get(arg) ?? 0);
    if (out[0].type === "bool") return [x, y, z].some(Number.isNaN) ? NaN : 0;
    if (!x && !y && !z) return [x, y, z].some(Number.isNaN) ? NaN : 0;
    switch (op) {
      case "add":
        return x + y;
      case "sub":
        return x - y;
      case "neg":
        return -x;
      case "mul":
        return args[1].kind === "const" ? x * Number(args[1].value) : NaN;
      case "shr": {
        const stride = args[1].kind === "const" ? x / 2 ** Number(args[1].value) : NaN;
        return Number.isInteger(stride) ? stride : NaN;
      }
      case "min":
      case "max":
        return x * y === 0 ? x + y : NaN;
      case "select":
        return x === 0 && (y === z || y * z === 0) ? y || z : NaN;
      case "quot":
      case "div":
        return x === 1 && y === 0 && !isSmall(args[1]) ? 0 : NaN;
      case "rem":
      case "mod":
        return x === 1 && y === 0 && !isSmall(args[1]) ? 1 : NaN;
      default:
        return NaN;
    }
  }
}

/** Rows this short seldom hold a whole vector. */
export const isSmall = (size: Atom): boolean => size.kind === "const" && Number(size.value) < 64;

/** With respect to `seeds`, which take the given step. */
export function stridesIn(block: Block, seeds: readonly Atom[], step: number = 1): Strides {
  const analysis = new Analysis(assignedBuffers(block.stmts));
  for (const seed of seeds) analysis.mark(seed, step);
  while (analysis.changed) {
    analysis.changed = false;
    analysis.visit(block.stmts);
  }
  return analysis.strides;
}

export const isContiguous = (strides: Strides, address: Atom): boolean =>
  Math.abs(strides.get(address) ?? 0) === 1;

/** Whether neighbouring iterations go to places that are far apart. */
export const isScattered = (strides: Strides, address: Atom): boolean =>
  !(Math.abs(strides.get(address) ?? 0) <= 1);

/** Whether lanes this far apart are best loaded in whole vectors, as the channels of a pixel are. */
export const isDense = (stride: number): boolean => stride >= -1 && stride <= 4;
