// Which arrays share memory. A row is a part of its array's, and so is whichever of two rows a branch picks. While
// such a part is still needed, its array cannot change in place.

import type { Atom, Block } from "../../ir/nodes.js";
import { isLoop } from "../../ir/walk.js";
import { type Place, Survey } from "./survey.js";

/** Whether `reader` may run after `writer` has begun. Both stand in the scope of `binder`. */
function mayFollow(reader: Place, writer: Place, binder: Place): boolean {
  if (reader.position > writer.position) return true;
  for (let around = writer.parent; around && around.position > binder.position; around = around.parent)
    if (isLoop(around.stmt) && around.position < reader.position) return true;
  return false;
}

/** The larger arrays that an array may be a part of. `picks` has the answer for what each earlier branch gives. */
function wholesOf(survey: Survey, array: Atom, picks: ReadonlyMap<Atom, readonly Atom[]>): Atom[] {
  const origin = survey.origin(array);
  return [...(origin.rank > array.rank ? [origin] : []), ...(picks.get(origin) ?? [])];
}

/**
 * The parts that are needed after their array changes. Copying each out costs its own size, where keeping it would
 * cost a copy of the whole.
 */
export function heldParts(body: Block): Set<Atom> {
  const survey = new Survey(body);
  const held = new Set<Atom>();
  const picks = new Map<Atom, readonly Atom[]>();
  for (const binder of survey.places) {
    const { stmt, position, block } = binder;
    // Whatever is put back into an array is copied anyway, as in a swap of two rows.
    if (stmt.kind === "update" && stmt.args[1].rank > 0) held.add(stmt.args[1]);
    if (stmt.kind !== "index" && stmt.kind !== "if") continue;
    for (const [slot, part] of stmt.out.entries()) {
      if (part.rank === 0) continue;
      if (stmt.kind === "if")
        picks.set(part, [
          ...new Set(stmt.blocks.flatMap(({ results }) => wholesOf(survey, results[slot], picks))),
        ]);
      const writers = wholesOf(survey, part, picks)
        .flatMap((whole) => survey.wholeConsumersOf(whole))
        .filter((writer) => writer.position > position && writer.position < block.end);
      const readers = writers.length > 0 ? survey.readersOf(part) : [];
      const outlives = (writer: Place): boolean =>
        survey.returned.has(part) || readers.some((reader) => mayFollow(reader, writer, binder));
      if (writers.some(outlives)) held.add(part);
    }
  }
  return held;
}
