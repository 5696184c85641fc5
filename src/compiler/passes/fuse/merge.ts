// Joins two `par`s into one pass: if they have one count and the second reads the first only at its own
// index, or if the second runs over what the first filters.
//
//   a = par n { (i) => fold xs[i] { add } }    →    a, b = par n { (i) =>
//   b = par n { (i) => fold xs[i] { max } }           fold xs[i] { add }; fold xs[i] { max } }

import { alias, blockOf, editBlocks, editStmts } from "../../../ir/edit.js";
import { sameAtom, type Atom, type Block, type Stmt } from "../../../ir/nodes.js";
import { hasSink, partsOf, sinksByResult, sinksOf } from "../../../ir/slots.js";
import { containsKind, dependents, freeVars, loopDepth, sizeOf, usedBy } from "../../../ir/walk.js";
import { isRepeatable, type FloatRules } from "../../analysis/rounding.js";
import { Survey } from "../../analysis/survey.js";
import { besideFilter } from "./filtered.js";

/** How far back a partner is looked for, and how large it may be. They keep compile time linear. */
const WINDOW = 96;
const LARGEST = 600;

interface Merging {
  readonly survey: Survey;
  readonly target: FloatRules;
}

const collectsRows = (par: Stmt): boolean =>
  sinksOf(par).some(({ kind, out }) => kind === "collect" && out[0].rank > 1);

const isNest = (par: Stmt): boolean =>
  loopDepth([par]) > 1 || sinksOf(par).some((sink) => partsOf(sink).values.some((value) => value.rank > 0));

function isWorthJoining({ survey, target }: Merging, first: Stmt, second: Stmt, feeds: boolean): boolean {
  const pair = [first, second];
  // The inputs of a scan or a filter are needed before any scan beside them has its results.
  // So are the checks that they rely on.
  const waits = feeds || containsKind([first], "check");
  if (waits && hasSink(first, "prefix") && hasSink(second, "prefix", "compact")) return false;
  // A scan or a filter computes its inputs twice.
  if (feeds && hasSink(second, "prefix", "compact") && !isRepeatable([first], target)) return false;
  if (sizeOf([first]) > LARGEST || survey.consumes(first, second) || survey.consumes(second, first))
    return false;
  if (!pair.some(isNest)) return true;
  if (pair.some((par) => loopDepth([par]) >= 3 || hasSink(par, "prefix", "compact", "combine"))) return false;
  // Rows may have to be made again, and a scatter must not be.
  if (pair.some(collectsRows) && pair.some((par) => hasSink(par, "place"))) return false;
  const read = survey.arraysRead(first);
  return feeds || (pair.every(isNest) && survey.arraysRead(second).some((array) => read.includes(array)));
}

function join(merging: Merging, first: Stmt, second: Stmt): Stmt | undefined {
  const [[ours], [theirs]] = [first.blocks, second.blocks];
  const sinks = sinksByResult(first);
  const counter = sinks[first.out.findIndex((v) => v === second.args[0])];
  const filter = counter?.kind === "compact" ? counter : undefined;
  if (counter && !filter) return undefined;

  const elements = new Map<Atom, Atom>();
  sinks.forEach((sink, k) => {
    const readable = filter ? sink === filter : sink.kind === "collect";
    if (readable) elements.set(first.out[k], sink.args[sink.out.findIndex((v) => v === ours.results[k])]);
  });
  const body = editStmts(theirs.stmts, (stmt) => {
    const element = stmt.kind === "index" && stmt.args[1] === theirs.params[0] && elements.get(stmt.args[0]);
    return element ? alias(stmt.out, [element]) : stmt;
  });
  const unavailable = filter ? [...first.out, ...theirs.params] : first.out;
  if (freeVars(blockOf(body)).some((v) => unavailable.includes(v))) return undefined;
  const feeds = usedBy(second).some((atom) => first.out.some((v) => v === atom));
  if (!isWorthJoining(merging, first, second, feeds)) return undefined;

  const added = filter ? besideFilter(filter, body) : [alias(theirs.params, ours.params), ...body];
  if (!added) return undefined;
  const stmts = [...ours.stmts.filter((stmt) => stmt !== filter), ...added];
  const blocks = [{ params: ours.params, stmts, results: [...ours.results, ...theirs.results] }];
  return { ...first, out: [...first.out, ...second.out], blocks };
}

/** Joins `second` with an earlier statement of `done`, moving what depends on that one after both. */
function absorb(merging: Merging, done: Stmt[], second: Stmt): boolean {
  const { survey } = merging;
  const [count] = second.args;
  for (let at = done.length - 1; at >= Math.max(0, done.length - WINDOW); at--) {
    const first = done[at];
    if (first.kind !== "par" || !(sameAtom(first.args[0], count) || first.out.some((v) => v === count)))
      continue;
    const between = done.slice(at + 1);
    const tainted = dependents(between, first.out);
    const later = between.filter((stmt) => usedBy(stmt).some((atom) => tainted.has(atom)));
    const earlier = between.filter((stmt) => !later.includes(stmt));
    for (const v of first.out) tainted.delete(v);
    if (usedBy(second).some((atom) => tainted.has(atom)) || later.some((stmt) => stmt.kind === "check"))
      continue;
    // A loop that may never end must not overtake a check.
    if (containsKind(earlier, "repeat") && containsKind([first], "check")) continue;
    const crossed = (): boolean =>
      earlier.some((stmt) => survey.consumes(stmt, first)) ||
      later.some((stmt) => survey.consumes(second, stmt));
    const joined = join(merging, first, second);
    if (!joined || crossed()) continue;
    done.splice(at, Infinity, ...earlier, joined, ...later);
    return true;
  }
  return false;
}

/** Gives nothing if no two statements could be joined. */
export function mergePasses(body: Block, target: FloatRules): Block | undefined {
  const merging = { survey: new Survey(body), target };
  let merged = false;
  const result = editBlocks(body, (block) => {
    const done: Stmt[] = [];
    for (const stmt of block.stmts) {
      if (stmt.kind === "par" && absorb(merging, done, stmt)) merged = true;
      else done.push(stmt);
    }
    return { ...block, stmts: done };
  });
  return merged ? result : undefined;
}
