// The steps that launch one finished kernel. Most kernels need only a `dispatch`. One with private arrays is first
// given scratch memory, and if that may be too little, the host waits for it and repeats it with more:
//
//   repeat { save what it changes; alloc scratch; dispatch; needed = status; if needed > 0 { restore } }

import { clamp } from "../../ir/arithmetic.js";
import { type Builder, statement, withoutResults } from "../../ir/builder.js";
import { built } from "../../ir/edit.js";
import {
  type Atom,
  type Buffer,
  bytesPerElement,
  constant,
  type Failure,
  int,
  newBuffer,
  newVar,
  type StatusUse,
  type Stmt,
} from "../../ir/nodes.js";
import { apply } from "../../ir/rewriter.js";
import { BYTES, MAX_SIZE } from "../../ir/scalars.js";
import { type Draft, type Finished, type ScratchNeeds, spoilable } from "../kernel/draft.js";
import type { Launcher } from "../plan.js";
import { Encoder } from "./encode.js";

/** A launch runs as fewer groups rather than take more scratch than this. */
const BUDGET_BYTES = 256 * 2 ** 20;
/** A capacity that is sure to do spares a wait, and is worth this many times the guess. */
const PRICE_OF_CERTAINTY = 4;

/** What one large call has taught must not starve the small ones after it of groups. */
const FADING = 0.875;

const NO_ROOM: Failure = {
  text: [
    "Out of memory: the arrays inside one element need ",
    " values, but memoryLimit and the device's largest buffer leave room for ",
    ".",
  ],
  site: "",
  lacks: "memory",
};
const NO_ROOM_FOR_GROUP: Failure = {
  text: ["Out of memory: there is room for the arrays inside only ", " elements at a time."],
  site: "",
  lacks: "memory for a group",
};

class ScratchLaunch {
  private readonly pools: readonly Buffer[];

  /** `launch` has the launcher's parameters. Sizes are f64s here, as they may pass an i32. */
  constructor(
    private readonly b: Builder,
    private readonly draft: Draft,
    private readonly launch: Stmt,
    private readonly needs: ScratchNeeds,
  ) {
    this.pools = needs.types.map((type) => newBuffer(type));
  }

  run(status: StatusUse): void {
    const { b, needs } = this;
    const { sizing } = needs;
    const scalars = sizing.params.map(({ type }, k) => b.convert(type, this.draft.scalars[k]));
    const [guess, bound] = apply(b, sizing, scalars);
    const fits = (most: Atom): Atom => b.op("le", bound, most);
    const room = this.elementsWithRoom();
    const sure = b.op("and", fits(b.op("mul", guess, PRICE_OF_CERTAINTY)), fits(this.each(room)));
    b.if(
      sure,
      withoutResults(() => this.dispatch(bound, room, status)),
      withoutResults(() => this.untilItFits(guess)),
    );
  }

  private untilItFits(guess: Atom): void {
    const { b } = this;
    // What overflows have taught outlasts the call, so that the next one like it runs once.
    const learnt = newBuffer("f64", "register");
    const pairs = spoilable(this.draft).map((buffer) => [buffer, newBuffer(buffer.type)]);
    const start = [b.op("max", guess, b.load(learnt, 0)), constant("f64", 1)];
    const [sufficient, needed] = b.repeat(start, ([wanted, least]) => {
      for (const [buffer, saved] of pairs) {
        b.add({ kind: "copy", buffers: [saved, buffer] });
        b.add({ kind: "own", buffers: [buffer] });
      }
      const room = this.elementsWithRoom();
      const sizes = [least, room, b.op("div", room, least)].map((size) => b.convert("i32", size));
      b.check(b.op("le", least, room), NO_ROOM, sizes.slice(0, 2));
      b.check(b.op("le", least, this.each(room)), NO_ROOM_FOR_GROUP, sizes.slice(2));
      const capacity = b.op("min", wanted, this.each(room));
      this.dispatch(capacity, room, "written");

      const asked = b.convert("f64", b.add({ kind: "status", out: [newVar("i32")] })[0]);
      const again = b.op("lt", 0, asked);
      const retry = (): Atom[] => {
        for (const buffers of pairs) b.add({ kind: "move", buffers });
        const more = b.op("max", asked, b.op("add", least, 1));
        // Doubling keeps the attempts few.
        return [b.op("max", more, b.op("add", capacity, capacity)), more];
      };
      return [again, ...b.if(again, retry, () => [wanted, least])];
    });
    b.add({ kind: "free", buffers: pairs.map(([, saved]) => saved) });
    const fading = b.op("floor", b.op("mul", b.load(learnt, 0), FADING));
    b.store(learnt, 0, b.op("select", b.op("lt", 1, needed), sufficient, fading));
  }

  /** How many elements each scratch buffer can have. */
  private elementsWithRoom(): Atom {
    const { b, pools, needs } = this;
    const [free, largest] = b.add({ kind: "room", out: [newVar("f64"), newVar("f64")] });
    const widest = Math.max(...pools.map(({ type }) => BYTES[type]));
    const left = b.op("sub", free, needs.shared ? BYTES.i32 * pools.length : 0);
    const most = b.op("min", b.op("div", largest, widest), b.op("div", left, bytesPerElement(pools)));
    return b.op("floor", clamp(b, most, 0, MAX_SIZE));
  }

  /** Each thread's share, in a launch of one group. */
  private each(elements: Atom): Atom {
    return this.b.op("floor", this.b.op("div", elements, this.draft.groupSize));
  }

  private dispatch(capacity: Atom, room: Atom, status: StatusUse): void {
    const { b, pools, launch } = this;
    const [wanted, work, ...scalars] = launch.args;
    const perGroup = b.op("mul", capacity, this.draft.groupSize);
    const affordable = b.op("div", b.op("min", room, BUDGET_BYTES / bytesPerElement(pools)), perGroup);
    const groups = clamp(b, b.convert("i32", affordable), 1, wanted);
    const counters = this.needs.shared ? [newBuffer("i32")] : [];
    for (const buffer of counters) {
      b.add({ kind: "zeros", args: [int(pools.length)], buffers: [buffer] });
    }
    for (const pool of pools) b.alloc(pool, b.op("mul", groups, b.convert("i32", perGroup)));
    const args = [groups, work, ...scalars, b.convert("i32", capacity)];
    b.add({ kind: "dispatch", status, args, buffers: [...launch.buffers, ...counters, ...pools] });
    b.add({ kind: "free", buffers: [...counters, ...pools] });
  }
}

export function linkLauncher(draft: Draft, { status, scratch }: Finished): Launcher {
  const args = [newVar("i32"), newVar("f64"), ...draft.scalars];
  const launch = statement({
    kind: "dispatch",
    status,
    args,
    buffers: draft.buffers.map(({ buffer }) => buffer),
  });
  const stmts = scratch ? built((b) => new ScratchLaunch(b, draft, launch, scratch).run(status)) : [launch];
  const encoder = new Encoder();
  return { parameters: encoder.kernelArguments(launch), ...encoder.routine(stmts) };
}
