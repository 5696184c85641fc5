// Chooses the arrays whose elements are computed where they are read. A view, which is little more than
// index arithmetic, always is. Real work is only if that repeats none of it.

import type { Atom, Block, Stmt } from "../../../ir/nodes.js";
import { contains, isAssertion, loopDepth, usedBy } from "../../../ir/walk.js";
import { isInsideLoop, isInsidePar, isReadOnce, onlyCollects } from "../../analysis/reads.js";
import { type FloatRules, isRepeatable } from "../../analysis/rounding.js";
import { inlinedSize } from "../../analysis/size.js";
import { type Place, Survey } from "../../analysis/survey.js";
import { isCheap } from "../../simplify/simplifier.js";

/** The most that an element of a view may cost. */
const VIEW_COST = 16;
/** A view's code is copied to each read. The limit keeps views of views from growing exponentially. */
const VIEW_SIZE = 48;
/** Leaving a choice between whole arrays would copy one, however little is read of it. */
const CHOICE_SIZE = 16 * VIEW_SIZE;
/** Inlining recurses, so a longer chain waits for the next round. */
const LONGEST_CHAIN = 48;

function primCost(stmt: Stmt): number {
  const indexLike = stmt.args.every(({ type }) => type === "i32" || type === "bool");
  return indexLike ? (isCheap(stmt) ? 1 : 3) : isCheap(stmt) ? 4 : Infinity;
}

/** What is known of an array that is inlined. Its rows inherit it. */
interface Inlined {
  readonly cost: number;
  /** How many statements each read becomes. */
  readonly size: number;
  readonly chain: number;
  /** Whether computing an element twice is cheap, and sure to give the same. */
  readonly repeatable: boolean;
  /** The arrays that computing it reads, of those that something would change in place. */
  readonly fragile: readonly Atom[];
}

class Chooser {
  /** Each producer, and whether some use still needs its arrays in memory. */
  readonly chosen: Map<Stmt, { kept: boolean }> = new Map();
  private readonly inlined: Map<Atom, Inlined> = new Map();

  constructor(
    private readonly survey: Survey,
    private readonly target: FloatRules,
  ) {}

  consider(place: Place): void {
    const { survey } = this;
    const { stmt } = place;
    const arrays = stmt.out.filter((v) => v.rank > 0);
    // A branch that gives an array has to copy it, which only the host can put off.
    const picks = stmt.kind === "if" && loopDepth([stmt]) === 0;
    const branches = stmt.kind === "if" && (picks ? isInsideLoop(place) : isInsidePar(place));
    const users = arrays.flatMap((array) => survey.usersOf(array));
    if (arrays.length === 0 || !(branches || onlyCollects(stmt))) return;

    const sources = usedBy(stmt).flatMap((atom) => this.inlined.get(survey.origin(atom)) ?? []);
    const chain = 1 + Math.max(0, ...sources.map((source) => source.chain));
    const read = [...survey.arraysRead(stmt), ...sources.flatMap((source) => source.fragile)];
    const fragile = [...new Set(read.filter((array) => survey.consumersOf(array).length > 0))];
    // Leaving a choice between arrays that exist already would copy one in any case.
    const copiesAnyway = picks && stmt.blocks.every(({ stmts }) => stmts.length === 0);
    if (chain > LONGEST_CHAIN || (!copiesAnyway && this.forcesCopy(place, users, fragile))) return;

    // An element that is not read would lose its assertion.
    if (!branches && contains([stmt], isAssertion)) return;

    const exact = isRepeatable([stmt], this.target);
    const repeatable = exact && loopDepth([stmt]) <= 1 && sources.every((source) => source.repeatable);
    const cost = exact ? this.costOf(stmt, new Map()) : Infinity;
    const size = inlinedSize(stmt, (array) => this.inlined.get(survey.origin(array))?.size ?? 0);
    const isView = cost <= VIEW_COST && size <= (picks ? CHOICE_SIZE : VIEW_SIZE);
    if (!isView && (branches || !isReadOnce(survey, place, repeatable))) return;
    for (const array of arrays) this.inlined.set(array, { cost, size, chain, repeatable, fragile });
    // One that is only passed on counts too: it is read, and inlined, once what it is passed to has been.
    if (!users.some((user) => user.stmt.kind === "index")) return;
    const whole = users.some((user) => user.stmt.kind !== "index" && user.stmt.kind !== "length");
    this.chosen.set(stmt, { kept: branches || whole || arrays.some((array) => survey.returned.has(array)) });
  }

  /** Whether a read would move past an update of what it reads, which then could not happen in place. */
  private forcesCopy(producer: Place, users: readonly Place[], fragile: readonly Atom[]): boolean {
    const between = ({ position }: Place): boolean =>
      position > producer.position && users.some((user) => user.position > position);
    return fragile.some((array) => this.survey.consumersOf(array).some(between));
  }

  /** Of the dearest element that a statement with blocks gives. */
  private costOf(stmt: Stmt, costs: Map<Atom, number>): number {
    const known = (atom: Atom): number =>
      costs.get(atom) ?? this.inlined.get(this.survey.origin(atom))?.cost ?? 0;
    const ofBlock = ({ stmts, results }: Block): number => {
      for (const inner of stmts) {
        const cost = inner.args.reduce((sum, arg) => sum + known(arg), this.ownCost(inner, costs));
        if (cost === Infinity) return Infinity;
        for (const v of inner.out) costs.set(v, cost);
      }
      return Math.max(0, ...results.map(known));
    };
    return Math.max(...stmt.blocks.map(ofBlock));
  }

  private ownCost(stmt: Stmt, costs: Map<Atom, number>): number {
    if (stmt.kind === "prim") return primCost(stmt);
    if (stmt.kind === "index") return stmt.out[0].rank === 0 ? 2 : 0;
    if (stmt.kind === "collect" || stmt.kind === "length" || stmt.kind === "check") return 0;
    return stmt.kind === "if" || onlyCollects(stmt) ? this.costOf(stmt, costs) : Infinity;
  }
}

export function chooseProducers(body: Block, target: FloatRules): ReadonlyMap<Stmt, { kept: boolean }> {
  const survey = new Survey(body);
  const chooser = new Chooser(survey, target);
  for (const place of survey.places) chooser.consider(place);
  return chooser.chosen;
}
