// Moving values into, out of and between the lanes of vectors.

import type { Atom, StmtOf } from "../../ir/nodes.js";
import type { ScalarName } from "../../ir/scalars.js";
import type { Code } from "./binary.js";
import { i32, isWide, lanesPerPart, partsOf, type Frame } from "./frame.js";
import { LANES } from "./layout.js";
import { forType, I32, REPLACE_LANE, SPLAT, V128 } from "./opcodes.js";

export const range = (count: number): number[] => Array.from({ length: count }, (_, k) => k);

/** The bytes of the chosen lanes, each lane being `width` bytes. */
export function bytesOfLanes(pick: readonly number[], width: number): number[] {
  return pick.flatMap((lane) => range(width).map((byte) => lane * width + byte));
}

/** Picks equal lanes, as many as fill a v128, from the two on the stack. */
export function shuffle(...pick: number[]): Code {
  return [V128.shuffle, bytesOfLanes(pick, 16 / pick.length)];
}

/** Pushes an i32 with one bit for each lane of a mask. */
export function bitmask(frame: Frame, mask: Atom): Code {
  return [frame.get(mask), V128.bitmask32];
}

function splat(type: ScalarName, scalar: Code): Code {
  return [asLane(type, scalar), forType(SPLAT, type)];
}

function asLane(type: ScalarName, scalar: Code): Code {
  return type === "bool" ? [i32(0), scalar, I32.sub] : scalar;
}

/** Pushes the vector whose lanes are the scalars that `laneAt` pushes. */
export function fromLanes(type: ScalarName, laneAt: (lane: number) => Code): Code {
  const size = lanesPerPart(type);
  return partsOf(type).map((part) =>
    range(size).map((k) => {
      const scalar = laneAt(part * size + k);
      return k === 0 ? splat(type, scalar) : [asLane(type, scalar), forType(REPLACE_LANE, type), k];
    }),
  );
}

/** Pushes the result of a `lanes` statement. */
export function laneOp(frame: Frame, { op, args, pick, out: [{ type }] }: StmtOf<"lanes">): Code {
  switch (op) {
    case "splat":
      return partsOf(type).map(() => splat(type, frame.get(args[0])));
    case "build":
      return fromLanes(type, (lane) => frame.get(args[lane]));
    case "extract":
      return frame.lane(args[0], pick[0]);
    case "shuffle":
      if (isWide(type)) return shuffleWide(frame, args, pick);
      return [args.map((arg) => frame.get(arg)), shuffle(...pick)];
    case "any":
      return [bitmask(frame, args[0]), i32(0), I32.ne];
    case "all":
      return [bitmask(frame, args[0]), i32(2 ** LANES - 1), I32.eq];
    case "count":
      return [bitmask(frame, args[0]), I32.popcnt];
  }
}

function shuffleWide(frame: Frame, args: readonly Atom[], pick: readonly number[]): Code {
  const partWith = (lane: number): Code => frame.get(args[lane >> 2], (lane >> 1) & 1);
  return [pick.slice(0, 2), pick.slice(2)].map(([first, second]) => [
    partWith(first),
    partWith(second),
    shuffle(first & 1, 2 + (second & 1)),
  ]);
}
