// Judges a result by itself, for programs whose floats round. `generate/witnesses.ts` makes the records.

import { describeDifference, firstDifference } from "../../src/testing/compare.js";

type Numbers = Float32Array | Float64Array | Int32Array;

/** A law holds of any record that has the field of its name. It says what is wrong, if anything. */
const LAWS: Readonly<Record<string, (record: never) => string | undefined>> = {
  offsets({ offsets, data }: { offsets: Int32Array; data: unknown }) {
    const rises = offsets.every((offset, i) => offset >= (offsets[i - 1] ?? 0));
    const fits = offsets[0] === 0 && lengthsIn(data).every((length) => length === offsets.at(-1));
    return rises && fits ? undefined : `The offsets do not rise from 0 to ${lengthsIn(data)}.`;
  },
  kept({ kept, bound, count, all }: { kept: Numbers; bound: number; count: number; all?: Numbers }) {
    const stray = kept.find((y) => !(y > bound));
    if (stray !== undefined) return `${stray} was kept, though it is not above ${bound}.`;
    if (kept.length !== count) return `${kept.length} elements were kept, and ${count} counted.`;
    return (
      all &&
      differs(
        kept,
        all.filter((y) => y > bound),
        "filtering `all` gives",
      )
    );
  },
  outputs({ inputs, outputs }: { inputs: Numbers; outputs: Numbers }) {
    const first = new Map<number | string, number>();
    for (const [i, input] of inputs.entries()) {
      const key = Object.is(input, -0) ? "-0" : input;
      if (!first.has(key)) first.set(key, outputs[i]);
      if (!Number.isNaN(input) && firstDifference(outputs[i], first.get(key)))
        return `The input ${input} gives ${first.get(key)}, and at index ${i} it gives ${outputs[i]}.`;
    }
    return undefined;
  },
  again({ forwards, again }: { forwards: unknown; again: unknown }) {
    // Without rows, the sizes within them are not known.
    return lengthsIn(forwards).includes(0) ? undefined : differs(again, forwards, "`forwards` has");
  },
  lengths({ rows: { offsets }, lengths }: { rows: { offsets: Int32Array }; lengths: Int32Array }) {
    const gaps = offsets.slice(1).map((end, i) => end - offsets[i]);
    return differs(lengths, gaps, "the offsets give");
  },
};

function differs(actual: unknown, expected: unknown, source: string): string | undefined {
  const difference = firstDifference(actual, expected);
  return difference && describeDifference(difference, source);
}

/** The outer length of each array in a result. */
function lengthsIn(value: unknown): number[] {
  if (ArrayBuffer.isView(value)) return [(value as Numbers).length];
  const { shape } = value as { shape?: number[] };
  return shape ? [shape[0]] : Object.values(value as object).flatMap(lengthsIn);
}

export interface Inconsistency {
  readonly law: string;
  readonly detail: string;
}

export function inconsistencyIn(result: unknown): Inconsistency | undefined {
  if (typeof result !== "object" || result === null || ArrayBuffer.isView(result)) return undefined;
  for (const [field, value] of Object.entries(result)) {
    const detail = Object.hasOwn(LAWS, field) && LAWS[field](result as never);
    const found = detail ? { law: field, detail } : inconsistencyIn(value);
    if (found) return found;
  }
  return undefined;
}
