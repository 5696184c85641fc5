// Whether each element of an array is read about once, so that computing it where it is read repeats no work.

import { sameAtom, type Atom, type Stmt } from "../../ir/nodes.js";
import type { Op } from "../../ir/ops.js";
import { hasSink, isSink, sinksOf } from "../../ir/slots.js";
import { isLoop, loopDepth } from "../../ir/walk.js";
import type { Place, Survey } from "./survey.js";

export const onlyCollects = (stmt: Stmt): boolean =>
  stmt.kind === "par" && sinksOf(stmt).every((sink) => sink.kind === "collect");

export function isInsidePar({ parent }: Place): boolean {
  return parent !== undefined && (parent.stmt.kind === "par" || isInsidePar(parent));
}

export const isInsideLoop = ({ parent }: Place): boolean =>
  parent !== undefined && (isLoop(parent.stmt) || isInsideLoop(parent));

/** The map that makes a `par`'s rows, if that is all the work it does. */
function rowMaker(par: Stmt): Stmt | undefined {
  const [inner, ...others] = par.blocks[0].stmts.filter((stmt) => stmt.blocks.length > 0);
  const makesAll = (): boolean => sinksOf(par).every((sink) => inner.out.some((v) => v === sink.args[0]));
  return inner && others.length === 0 && onlyCollects(inner) && makesAll() ? inner : undefined;
}

/** Compares two products of sizes. */
function isAtMost(small: readonly Atom[], large: readonly Atom[]): boolean {
  const scale = (factors: readonly Atom[]): number =>
    factors.reduce((product, x) => product * (x.kind === "const" ? Math.abs(Number(x.value)) : 1), 1);
  const left = large.filter(({ kind }) => kind === "var");
  const cancels = (x: Atom): boolean =>
    x.kind === "const" || (left.includes(x) && left.splice(left.indexOf(x), 1).length > 0);
  return small.every(cancels) && scale(small) <= scale(large);
}

/** Which loop indices can be recovered from the indices at which an array is read. */
class Coverage {
  constructor(
    private readonly survey: Survey,
    /** Innermost first. */
    private readonly loops: readonly Place[],
  ) {}

  isComplete(path: readonly Atom[]): boolean {
    const whole = path.flatMap((index) => {
      const [k] = this.operands(index, "quot");
      return k && path.some((other) => this.operands(other, "rem")[0] === k) ? [k] : [];
    });
    const covered = [...path, ...whole].flatMap((index) => this.indicesIn(index));
    return this.loops.every(({ stmt }) => covered.includes(stmt.blocks[0].params[0]));
  }

  private operands(atom: Atom, op: Op | "index"): readonly Atom[] {
    const stmt = this.survey.binderOf(atom)?.stmt;
    return stmt && (stmt.kind === "prim" ? stmt.op : stmt.kind) === op ? stmt.args : [];
  }

  private varies(atom: Atom): boolean {
    return (this.survey.binderOf(atom)?.position ?? -1) >= this.loops[this.loops.length - 1].position;
  }

  private indicesIn(atom: Atom, depth: number = 6): Atom[] {
    const stmt = this.survey.binderOf(atom)?.stmt;
    if (stmt?.kind !== "prim" || depth === 0) return [atom];
    if (stmt.op !== "add" && stmt.op !== "sub" && stmt.op !== "mul") return [];
    const varying = stmt.args.filter((arg) => this.varies(arg));
    const within = varying.flatMap((arg) => this.indicesIn(arg, depth - 1));
    if (varying.length < 2) return within;
    if (stmt.op !== "add") return [];
    const [x, y] = varying;
    if (this.stepsOver(x, y) || this.stepsOver(y, x)) return within;
    const start = varying.find((arg) => this.startsRow(arg));
    return start ? [...within, this.operands(start, "index")[1]] : [];
  }

  /** Whether each step of `coarse` passes all the values of `fine`, as in `i * width + j` for a `j` below `width`. */
  private stepsOver(coarse: Atom, fine: Atom): boolean {
    const span = this.spanOf(fine);
    return span !== undefined && isAtMost(span, this.strideOf(coarse));
  }

  private productOf(atom: Atom): Atom[] {
    const factors = this.operands(atom, "mul");
    return factors.length > 0 ? factors.flatMap((factor) => this.productOf(factor)) : [atom];
  }

  /** What the changes of a value are all multiples of, as a product. */
  private strideOf(atom: Atom): Atom[] {
    const terms = [...this.operands(atom, "add"), ...this.operands(atom, "sub")].filter((arg) =>
      this.varies(arg),
    );
    if (terms.length > 0)
      return terms.map((term) => this.strideOf(term)).reduce((x, y) => (isAtMost(x, y) ? x : y));
    return this.productOf(atom).filter((factor) => !this.varies(factor));
  }

  /** How far apart a value's extremes are at most, as a product. */
  private spanOf(atom: Atom): Atom[] | undefined {
    const loop = this.loops.find(({ stmt }) => stmt.blocks[0].params[0] === atom);
    if (loop) return this.productOf(loop.stmt.args[0]);
    const stmt = this.survey.binderOf(atom)?.stmt;
    if (stmt?.kind !== "prim") return undefined;
    const [x, y] = stmt.args.filter((arg) => this.varies(arg));
    if (stmt.op === "rem" && x === stmt.args[0] && !y) return this.productOf(stmt.args[1]);
    if (!x || (stmt.op !== "add" && stmt.op !== "sub" && stmt.op !== "mul")) return undefined;
    if (y) {
      const coarse = stmt.op === "add" && (this.stepsOver(x, y) ? x : this.stepsOver(y, x) && y);
      return coarse ? this.spanOf(coarse) : undefined;
    }
    const [span, scale] = [this.spanOf(x), stmt.args.filter((arg) => stmt.op === "mul" && arg !== x)];
    return span && [...span, ...scale.flatMap((factor) => this.productOf(factor))];
  }

  /** Whether the innermost loop runs from this entry of some offsets up to another. */
  private startsRow(atom: Atom): boolean {
    const [end, start] = this.operands(this.loops[0].stmt.args[0], "sub");
    const [offsets] = this.operands(atom, "index");
    return start === atom && offsets !== undefined && this.operands(end, "index")[0] === offsets;
  }
}

export function isReadOnce(survey: Survey, producer: Place, repeatable: boolean): boolean {
  const depth = loopDepth([producer.stmt]);
  // A map-map-reduce is worth more tiled than fused, so it goes only into maps of its own shape.
  const tileable = depth >= 3 && producer.stmt.out.some((array) => array.rank > 1);
  const admits = ({ stmt }: Place): boolean => {
    if (stmt.kind !== "par") return stmt.kind === "loop" && isInsidePar(producer);
    if (tileable) return onlyCollects(stmt);
    // Scans and filters run their bodies twice, and histograms with few threads.
    return (repeatable || !hasSink(stmt, "prefix", "compact")) && (depth === 1 || !hasSink(stmt, "combine"));
  };

  const readsOnce = (maker: Stmt, arrays: readonly Atom[], outer: readonly Atom[]): boolean => {
    const reads = arrays
      .flatMap((array) => survey.usersOf(array))
      .filter(({ stmt }) => stmt.kind !== "length");
    if (reads.length === 0 || arrays.some((array) => survey.returned.has(array))) return false;
    const first = reads.reduce((a, b) => (a.position <= b.position ? a : b));
    const sharesFirst = ({ stmt, position }: Place): boolean =>
      stmt.kind === "index" && sameAtom(stmt.args[1], first.stmt.args[1]) && position < first.block.end;
    if (first.stmt.kind !== "index" || !reads.every(sharesFirst)) return false;

    const loops: Place[] = [];
    for (let around = first.parent; around && around !== producer.parent; around = around.parent) {
      if (isLoop(around.stmt) || isSink(around.stmt)) loops.push(around);
    }
    if (!loops.every(admits)) return false;
    const path = [...outer, first.stmt.args[1]];
    const rows = reads.flatMap(({ stmt }) => stmt.out).filter((value) => value.rank > 0);
    // A gather may read one element many times, which costs more only if that element is a loop's work.
    const asMany =
      depth === 1 &&
      path.length === 1 &&
      loops.length === 1 &&
      sameAtom(loops[0].stmt.args[0], maker.args[0]);
    const covered = loops.length === 0 || asMany || new Coverage(survey, loops).isComplete(path);
    if (covered && !(tileable && rows.length > 0)) return true;
    const inner = rowMaker(maker);
    return inner !== undefined && rows.length === reads.length && readsOnce(inner, rows, path);
  };
  return readsOnce(producer.stmt, producer.stmt.out, []);
}
