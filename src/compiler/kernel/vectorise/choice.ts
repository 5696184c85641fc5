// Which loop of a nest to vectorise, by a rough count of the instructions that each choice runs.

import type { Block, Buffer, Par, Stmt } from "../../../ir/nodes.js";
import { BYTES, isInteger } from "../../../ir/scalars.js";
import { isSink, partsOf } from "../../../ir/slots.js";
import {
  assignedBuffers,
  assigns,
  changedBuffers,
  contains,
  containsKind,
  freeVars,
  loopDepth,
  walk,
} from "../../../ir/walk.js";
import { instructionsIn } from "../../analysis/size.js";
import { isDense, isScattered, type Strides, stridesIn } from "../../analysis/strides.js";
import { DIVISIONS, USUAL_TRIPS, weightOf } from "../../analysis/work.js";
import { prune } from "../../simplify/prune.js";
import { Simplifier } from "../../simplify/simplifier.js";
import { Sequencer } from "../sequential.js";
import { withScalarCounters } from "./counters.js";
import { packPanels } from "./panels.js";
import { transpositionIn } from "./transpose.js";

/** An outer loop must win clearly: its lanes diverge more, and it needs more iterations to fill them. */
const MARGIN = 0.9;
/** Unless it reads whole vectors throughout: then it is as fast however short the inner loops are. */
const REGULAR_MARGIN = 2;
const LARGEST_BODY = 1500;

const tripsOf = ({ kind, args }: Stmt): number =>
  kind !== "repeat" && args[0].kind === "const" ? Math.max(0, Number(args[0].value)) : USUAL_TRIPS;

/** A `par` made ready for lanes: its body is sequential, and what it rereads is packed. */
export interface Widenable {
  readonly par: Par;
  readonly strides: Strides;
  readonly privateBuffers: ReadonlySet<Buffer>;
  /** How many vectors of iterations run at a time. */
  readonly vectors: number;
  /** Whether it is a fold whose loads go lane by lane. */
  readonly gathers: boolean;
}

class VectorCost {
  /** Whether anything costed so far goes lane by lane, or needs a transposition. */
  irregular: boolean = false;

  constructor(
    private readonly width: number,
    private readonly strides: Strides,
    private readonly privateBuffers: ReadonlySet<Buffer>,
  ) {}

  /** For one vector of iterations. Infinite if they cannot run side by side. */
  of(stmts: readonly Stmt[]): number {
    return stmts.reduce((sum, stmt) => sum + this.ofStmt(stmt), 0);
  }

  private ofStmt(stmt: Stmt): number {
    const { width, strides } = this;
    if (isSink(stmt)) return this.ofSink(stmt);
    if (stmt.kind === "load" || stmt.kind === "store") {
      const apart = this.privateBuffers.has(stmt.buffers[0])
        ? strides.has(stmt.args[0])
        : isScattered(strides, stmt.args[0]);
      const stride = strides.get(stmt.args[0]) ?? 0;
      this.irregular ||= apart;
      if (apart && stmt.kind === "load" && isDense(stride)) return 2 * stride;
      return apart ? 2 + width * (stmt.kind === "load" ? 1 : 1.5) : 1;
    }
    if (stmt.kind === "prim") {
      if (!Number.isNaN(strides.get(stmt.out[0]))) return weightOf(stmt);
      const byLane = DIVISIONS.has(stmt.op) && isInteger(stmt.out[0].type) && stmt.args[1].kind === "var";
      return weightOf(stmt) * (byLane ? width : BYTES[stmt.args[0].type] > 4 ? 2 : 1);
    }
    if (stmt.blocks.length === 0) return 1;
    if (transpositionIn(stmt, strides, this.privateBuffers)) {
      this.irregular = true;
      return tripsOf(stmt) * (2 * Math.log2(width) + 4);
    }
    const diverges = strides.has(stmt.kind === "repeat" ? stmt.blocks[0].results[0] : stmt.args[0]);
    // All lanes get new memory together, so none may be left behind by a branch.
    if (diverges && contains([stmt], assigns)) return Infinity;
    const inside = stmt.blocks.reduce((sum, { stmts }) => sum + this.of(stmts), 2);
    if (stmt.kind === "if") return diverges ? inside + stmt.out.length : inside / 2;
    return tripsOf(stmt) * inside * (diverges ? 2 : 1) || (inside === Infinity ? Infinity : 0);
  }

  private ofSink(sink: Stmt): number {
    const { width } = this;
    const slots = partsOf(sink).values.length;
    if (sink.kind === "pack") return 3 + 2 * slots;
    const [operator] = sink.blocks;
    if (contains(operator.stmts, assigns) || freeVars(operator).some((v) => this.strides.has(v)))
      return Infinity;
    this.irregular ||= sink.kind === "accumulate";
    // Each lane takes its bin and its values out of their vectors, and tests its mask.
    if (sink.kind === "accumulate") return width * (scalarCost(operator.stmts, () => 0) + 5 * slots + 6);
    const join = new VectorCost(width, stridesIn(operator, operator.params, NaN), new Set()).of(
      operator.stmts,
    );
    if (sink.kind === "prefix") return (Math.log2(width) + 1) * (join + slots);
    return sink.kind === "fold" && sink.commutative ? join : 1.5 * (join + 2 * slots);
  }
}

function scalarCost(stmts: readonly Stmt[], costOfPar: (par: Par) => number): number {
  const ofStmt = (stmt: Stmt): number => {
    if (stmt.kind === "par") return costOfPar(stmt);
    const inside = stmt.blocks.reduce((sum, block) => sum + scalarCost(block.stmts, costOfPar), 0);
    if (stmt.kind === "loop") return tripsOf(stmt) * (inside + 2);
    // Each round waits for the last, and the branch that ends it is hard to predict.
    if (stmt.kind === "repeat") return 3 * tripsOf(stmt) * (inside + 2);
    if (stmt.kind === "if") return 2 + inside / 2;
    return (
      inside + (stmt.kind === "accumulate" || stmt.kind === "pack" ? 3 : isSink(stmt) ? 0 : weightOf(stmt))
    );
  };
  return stmts.reduce((sum, stmt) => sum + ofStmt(stmt), 0);
}

// The bounds below were set on the benchmark's workloads, at 4 lanes on `cpu` and at 8 and 16 on PoCL.
/** In instructions. A light body gains from many vectors, and a heavy one keeps the processor busy with one. */
const [LIGHT_FOLD, LIGHT_BODY, HEAVY_BODY] = [40, 48, 300];
/** More values than this, carried from round to round, fill the registers even with one vector of each. */
const MOST_STATE = 8;

/** Several vectors hide one another's latency, for as long as their values fit in registers. */
function vectorsFor(body: Block, weight: number, width: number): number {
  let state = 0;
  let inOrder = false;
  walk(body.stmts, (stmt) => {
    if (stmt.kind === "loop" || stmt.kind === "repeat") state = Math.max(state, stmt.out.length);
    if (stmt.kind === "fold" && stmt.commutative) state += stmt.out.length;
    inOrder ||= stmt.kind === "fold" && !stmt.commutative;
  });
  if (containsKind(body.stmts, "accumulate") || weight > HEAVY_BODY || state > MOST_STATE) return 1;
  // Putting the lanes in order costs the same for eight vectors as for one.
  if (inOrder && weight <= LIGHT_FOLD) return 8;
  // Every lane has its own copy of each private array, and all should stay in cache.
  if (assignedBuffers(body.stmts).size > 1) return width > 4 ? 1 : 2;
  // Processors with 16 lanes have twice as many registers.
  const fitsFourTimes = state <= (width > 8 ? 4 : 2);
  return weight > LIGHT_BODY || !fitsFourTimes || containsKind(body.stmts, "repeat") ? 2 : 4;
}

export class LaneChooser {
  private readonly known: Map<Par, { cost: number; widened?: Widenable }> = new Map();

  constructor(private readonly width: number) {}

  /** Gives nothing if the iterations are better run one at a time, with any inner loops in vectors. */
  choose(par: Par): Widenable | undefined {
    return this.weigh(par).widened;
  }

  private weigh(par: Par): { cost: number; widened?: Widenable } {
    let verdict = this.known.get(par);
    if (!verdict) this.known.set(par, (verdict = this.compare(par)));
    return verdict;
  }

  private compare(par: Par): { cost: number; widened?: Widenable } {
    const { width } = this;
    const { stmts } = par.blocks[0];
    const trips = tripsOf(par);
    const alone = trips * (scalarCost(stmts, (inner) => this.weigh(inner).cost) + 2);
    const weight = instructionsIn(stmts);
    const tooFew = par.args[0].kind === "const" && trips < width;
    if (par.tasks || tooFew || weight > LARGEST_BODY || loopDepth(stmts) > 4) return { cost: alone };

    const changed = changedBuffers(stmts);
    const sequencer = new Sequencer(new Simplifier((buffer) => !changed.has(buffer)), par.buffers);
    const body = withScalarCounters(packPanels(prune(sequencer.block(par.blocks[0]), { keepsChecks: true })));
    const [strides, privateBuffers] = [stridesIn(body, body.params), assignedBuffers(body.stmts)];
    const costs = new VectorCost(width, strides, privateBuffers);
    const joining = par.out.length * 2 * Math.log2(width);
    const cost = 8 + joining + (trips * (costs.of(body.stmts) + 1)) / width;
    const margin = !containsKind(stmts, "par") ? 1 : costs.irregular ? MARGIN : REGULAR_MARGIN;
    if (cost === Infinity || (!par.vectors && cost > alone * margin)) return { cost: alone };
    // A fold over gathers is limited by its loads, which go lane by lane, so more vectors at a time gain nothing.
    // They would add one more loop for each short row to step past.
    const gathers = costs.irregular && par.out.length > 0 && loopDepth(stmts) === 0;
    const vectors = par.vectors ?? (gathers || par.lean ? 1 : vectorsFor(body, weight, width));
    return { cost, widened: { par: { ...par, blocks: [body] }, strides, privateBuffers, vectors, gathers } };
  }
}
