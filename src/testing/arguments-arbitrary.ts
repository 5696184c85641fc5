import { Arbitrary, Stream, Value, type Random } from "fast-check";
import { flattenInput } from "../values/index.js";
import type { Schema } from "../ir/signature.js";
import { drawSample, type Limits } from "./draw.js";
import { layOut, valueOf, type Layout, type Sample } from "./layout.js";
import { cut, smallerSamples } from "./shrink.js";

/** The caller's own generators, by the index of their parameter. */
export type Replacements = ReadonlyMap<number, Arbitrary<unknown>>;

interface State {
  readonly replaced: ReadonlyMap<number, Value<unknown>>;
  readonly sample: Sample;
}

/** Generates a value for each schema. Replaced ones come first, and the rest take their named sizes. */
export class ArgumentsArbitrary extends Arbitrary<unknown[]> {
  private readonly layout: Layout;

  constructor(
    private readonly parameters: readonly Schema[],
    private readonly limits: Limits,
    private readonly replacements: Replacements = new Map(),
  ) {
    super();
    this.layout = layOut({ kind: "tuple", items: parameters });
  }

  generate(random: Random, bias: number | undefined): Value<unknown[]> {
    const replaced = new Map([...this.replacements].map(([k, own]) => [k, own.generate(random, bias)]));
    return this.value({
      replaced,
      sample: drawSample(random, this.layout, this.limits, this.sizesIn(replaced)),
    });
  }

  canShrinkWithoutContext(_value: unknown): _value is unknown[] {
    return false;
  }

  shrink(_value: unknown[], state: unknown): Stream<Value<unknown[]>> {
    return state ? new Stream(this.smaller(state as State)).map((next) => this.value(next)) : Stream.nil();
  }

  private value(state: State): Value<unknown[]> {
    const drawn = valueOf(this.layout, state.sample) as unknown[];
    for (const [k, { value }] of state.replaced) drawn[k] = value;
    return new Value(drawn, state);
  }

  private sizesIn(replaced: State["replaced"]): Map<string, number> {
    const sizes = new Map<string, number>();
    for (const [k, { value }] of replaced) {
      // Each has sizes of its own here: where two disagree, running the entry says so.
      const own = new Map<string, number>();
      flattenInput(this.parameters[k], value, `The generator of parameter ${k + 1}`, own);
      for (const [name, size] of own) sizes.set(name, size);
    }
    return sizes;
  }

  private *smaller({ replaced, sample }: State): Generator<State> {
    for (const [k, { value, context }] of replaced) {
      for (const smaller of this.replacements.get(k)!.shrink(value, context)) {
        const others = new Map(replaced).set(k, smaller);
        const trimmed = this.trim(sample, this.sizesIn(others));
        if (trimmed) yield { replaced: others, sample: trimmed };
      }
    }
    for (const next of smallerSamples(this.layout, sample, this.sizesIn(replaced)))
      yield { replaced, sample: next };
  }

  /** Cuts the sample down to these sizes, unless it would have to grow. */
  private trim(sample: Sample, sizes: ReadonlyMap<string, number>): Sample | undefined {
    for (const [name, size] of sizes) {
      const axis = this.layout.axes.find((candidate) => candidate.name === name)!;
      const before = sample.sizes.get(axis)!;
      if (size > before) return undefined;
      sample = cut(this.layout, sample, axis, size, before);
    }
    return sample;
  }
}
