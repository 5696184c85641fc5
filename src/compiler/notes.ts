// What `explain` says about fusion and cost: which combinators have no pass of their own, why each array that is
// neither an argument nor a result is kept in memory, and where the cost promise is not kept.
import type { Atom, Block, Buffer, Stmt } from "../ir/nodes.js";
import { describeSite } from "../ir/site.js";
import { sinksByResult } from "../ir/slots.js";
import { isLoop, walk } from "../ir/walk.js";
import { isInsidePar } from "./analysis/reads.js";
import { constantTrips } from "./analysis/size.js";
import { type Place, Survey } from "./analysis/survey.js";
import type { Limit } from "./plan.js";

const WHOLE_USES: Readonly<Partial<Record<Stmt["kind"], string>>> = {
  loop: "it starts a loop's state",
  repeat: "it starts a loop's state",
  update: "`with` needs all of it",
  place: "a scatter writes into it",
  combine: "a histogram adds into it",
  bucket: "it is sorted",
  flat: "its rows are joined",
  rectangle: "its rows must be shown to have one length",
};

function reasonFor(survey: Survey, array: Atom, sink: Stmt): string | undefined {
  const users = survey.usersOf(array);
  const whole = users.map(({ stmt }) => WHOLE_USES[stmt.kind]).find(Boolean);
  if (whole) return whole;
  if (survey.returned.has(array)) return undefined;
  if (sink.kind !== "collect") return "it is complete only once the whole pass has run";
  return "computing its elements where they are read would repeat work, or would need a pass that is not yet done";
}

const at = (site: string | undefined): string => (site ? ` at ${describeSite(site)}` : "");

function passesIn(body: Block): Stmt[] {
  const passes: Stmt[] = [];
  walk(body.stmts, (stmt) => stmt.kind === "par" && passes.push(stmt));
  return passes;
}

export function notesOn(unfused: Block, fused: Block): string[] {
  const [before, after] = [passesIn(unfused), passesIn(fused)];
  const left = new Set(after.map(({ site }) => site));
  const gone = [...new Set(before.map(({ site }) => site))].filter((site) => site && !left.has(site));
  const summary = `${before.length} array operation${before.length === 1 ? "" : "s"} fused into ${after.length}`;

  const survey = new Survey(fused);
  const arraysOf = (place: Place): string[] =>
    sinksByResult(place.stmt).flatMap((sink, k) => {
      const array = place.stmt.out[k];
      const reason = array.rank > 0 && reasonFor(survey, array, sink);
      const where = isInsidePar(place) ? "for each element" : "in memory";
      return reason
        ? `an array of ${array.type}${at(place.stmt.site)} is materialised ${where}: ${reason}`
        : [];
    });
  const kept = survey.places.filter(({ stmt }) => stmt.kind === "par").flatMap(arraysOf);
  return [summary, ...gone.map((site) => `the operations${at(site)} fused into others`), ...new Set(kept)];
}

const FEW_ROUNDS = 9;
const COPYING =
  "this makes a copy of the whole array each time it runs, because the original is still needed";

/** `inPlace` is the program once every copy that can be is a move. */
export function limitsIn(fused: Block, inPlace: Block): Limit[] {
  const limits: Limit[] = [];
  walk(fused.stmts, ({ site = "", limit }) => limit && limits.push({ site, text: limit }));
  // Inside a loop, `made` holds what this round has allocated, which costs no more to copy than it did to fill.
  const visit = (stmts: readonly Stmt[], made?: Set<Buffer>): void =>
    stmts.forEach((stmt) => {
      const [to, from] = stmt.buffers;
      if (stmt.kind === "alloc") made?.add(to);
      if (made && stmt.kind === "copy" && stmt.site && !made.has(from))
        limits.push({ site: stmt.site, text: COPYING });
      for (const block of stmt.blocks)
        visit(block.stmts, isLoop(stmt) && !(made && constantTrips(stmt) <= FEW_ROUNDS) ? new Set() : made);
    });
  visit(inPlace.stmts);
  return limits;
}
