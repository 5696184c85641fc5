// Loads and stores of many lanes. A lane that is not running touches nothing but element 0, which exists.
// A private buffer holds the elements of all lanes side by side, so lanes at one index make one vector.

import { int, TRUE, type Atom, type Buffer, type Stmt } from "../../../ir/nodes.js";
import { MAX_SIZE } from "../../../ir/scalars.js";
import { isDense } from "../../analysis/strides.js";
import { isVarying, type Guess, type Mask, type Value, type Varying, type Vectors } from "./values.js";

export class VectorMemory {
  constructor(
    private readonly v: Vectors,
    private readonly privateBuffers: ReadonlySet<Buffer>,
  ) {}

  load(buffer: Buffer, index: Value, mask: Mask): Value {
    const { v } = this;
    const { b } = v;
    const isPrivate = this.privateBuffers.has(buffer);
    if (!isVarying(index)) {
      return isPrivate ? { parts: this.loadRun(buffer, this.privateRun(index)) } : b.load(buffer, index);
    }
    const addresses = isPrivate ? this.privateAddresses(index) : index;
    const gather = (): Atom[] =>
      (mask ? v.select(mask, addresses, int(0)) : addresses.parts).map((part) => b.load(buffer, part));
    const { guess } = addresses;
    if (!guess || !isDense(guess.stride)) return { parts: gather() };
    return { parts: b.if(this.holds(guess, mask), () => this.loadRun(buffer, guess), gather) };
  }

  store(buffer: Buffer, index: Value, value: Value, mask: Mask): void {
    const { v } = this;
    const { b } = v;
    const isPrivate = this.privateBuffers.has(buffer);
    if (!isVarying(index) && isPrivate) {
      const run = this.privateRun(index);
      return this.storeRun(
        buffer,
        run,
        mask ? v.select(mask, value, { parts: this.loadRun(buffer, run) }) : v.partsOf(value),
      );
    }
    if (!isVarying(index) && !isVarying(value)) return b.store(buffer, index, value);

    const addresses = isPrivate ? this.privateAddresses(index) : index;
    const [places, values] = [v.partsOf(addresses), v.partsOf(value)];
    const scatter = (): Atom[] => {
      v.each((k) =>
        b.add({
          kind: "store",
          args: [places[k], values[k], ...(mask ? [mask[k]] : [])],
          buffers: [buffer],
          offset: 0,
        }),
      );
      return [];
    };
    const guess = isVarying(addresses) ? addresses.guess : undefined;
    if (!guess || Math.abs(guess.stride) !== 1) scatter();
    else b.if(this.holds(guess, mask), () => (this.storeRun(buffer, guess, values), []), scatter);
  }

  /** An `alloc`, a `copy` or a `move`, for all lanes at once. */
  assign(stmt: Stmt, count: Value, mask: Mask): void {
    const { v } = this;
    const largest = v.largest(count, mask);
    const fits = v.b.op("le", largest, Math.floor(MAX_SIZE / v.lanes));
    const size = v.b.op("select", fits, v.b.op("mul", largest, v.lanes), MAX_SIZE);
    const [buffer, source] = stmt.buffers;
    if (!source || this.privateBuffers.has(source)) return void v.b.emit({ ...stmt, args: [size] });
    v.b.alloc(buffer, size);
    v.b.each(largest, (k) => this.store(buffer, k, v.b.load(source, k), undefined));
  }

  private holds({ when }: Guess, mask: Mask): Atom {
    return mask ? this.v.b.op("and", when, this.v.all(mask)) : when;
  }

  private privateRun(index: Atom): Guess {
    return { when: TRUE, base: this.v.b.op("mul", index, this.v.lanes), stride: 1 };
  }

  private privateAddresses(index: Value): Varying {
    const { v } = this;
    const lanes = v.counting(int(0));
    return {
      parts: v.partsOf(index).map((part, k) => v.b.op("add", v.b.op("mul", part, v.lanes), lanes[k])),
    };
  }

  private loadRun(buffer: Buffer, { base, stride }: Guess): readonly Atom[] {
    const { v } = this;
    if (stride === 0) return v.partsOf(v.b.load(buffer, base));
    if (stride > 1) return v.each((k) => this.loadEvery(buffer, base, stride, k * v.width * stride));
    const first = stride > 0 ? base : v.b.op("sub", base, v.lanes - 1);
    const parts = v.each((k) => v.b.load(buffer, first, v.width, k * v.width));
    return stride > 0 ? parts : this.reversed(parts);
  }

  /** Picks the lanes out of consecutive vectors, of which the last ends at the last lane. */
  private loadEvery(buffer: Buffer, base: Atom, stride: number, offset: number): Atom {
    const { b, width } = this.v;
    let picked = b.load(buffer, base, width, offset);
    for (let k = 1; k < stride; k++) {
      const from = Math.min(k * width, stride * (width - 1) + 1 - width);
      const inNext = (lane: number): boolean => lane * stride >= from && lane * stride < from + width;
      const kept = (lane: number): number => (k === 1 ? Math.min(lane * stride, width - 1) : lane);
      picked = this.v.shuffle(picked, b.load(buffer, base, width, offset + from), (lane) =>
        inNext(lane) ? width + lane * stride - from : kept(lane),
      );
    }
    return picked;
  }

  private storeRun(buffer: Buffer, { base, stride }: Guess, values: readonly Atom[]): void {
    const { v } = this;
    const first = stride > 0 ? base : v.b.op("sub", base, v.lanes - 1);
    (stride > 0 ? values : this.reversed(values)).forEach((part, k) =>
      v.b.store(buffer, first, part, k * v.width),
    );
  }

  private reversed(parts: readonly Atom[]): Atom[] {
    return parts.map((part) => this.v.shuffle(part, part, (lane) => this.v.width - 1 - lane)).reverse();
  }
}
