// Whatever the bytes, a reader gives well-formed values or an ArgumentError with a position.

import fc from "fast-check";
import { readValues, writeBinary, writeNpy, writeText, type DataValue } from "kenaz/io";
import { expect, test, vi } from "vitest";
import { ArgumentError } from "../../src/errors.js";
import { inferType, readLiteral } from "../../src/io/literal.js";
import { scalarReader, typeOfNext } from "../../src/io/scalar-reader.js";
import { Source } from "../../src/io/source.js";
import { anyValue, plain, TYPES, typeOf } from "./values.js";

// Random digits often have a leading zero, which is warned of.
vi.spyOn(console, "warn").mockImplementation(() => {});

const numRuns = Number(process.env.KENAZ_FUZZ_RUNS ?? 3000);

function checkReader(input: string | Uint8Array, types?: string[]): void {
  let values: DataValue[];
  try {
    values = readValues(input, { types });
  } catch (error) {
    expect(error).toBeInstanceOf(ArgumentError);
    expect((error as Error).message).toMatch(/^The input, (line \d+, column|byte) \d+[^\n]+$/);
    return;
  }
  for (const value of values) {
    expect(value.data.length).toBeLessThanOrEqual(input.length);
    expect(readValues(writeText(value)).map(plain)).toEqual([plain(value)]);
  }
}

const NUMBER_PIECES = [
  ..."0123456789-+._eE",
  "0x",
  "0b",
  "999999999",
  "nan",
  "inf",
  "true",
  "false",
  ...TYPES,
];
const PIECES = [...NUMBER_PIECES, ..."[[[]]],,  \n\r()b\0\u00a0\ufeff", "--", "empty(", "[0]"];
const soup = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((chosen) => chosen.join(""));

test("random bytes", () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 40 }), (bytes) => checkReader(bytes)),
    { numRuns },
  );
});

test("random pieces of the text format", () => {
  const type = fc
    .tuple(fc.nat(2), fc.constantFrom(...TYPES))
    .map(([rank, name]) => ["[]".repeat(rank) + name]);
  fc.assert(fc.property(soup(PIECES, 12), fc.option(type, { nil: undefined, freq: 2 }), checkReader), {
    numRuns,
  });
});

test("damaged files of each format", () => {
  const writers = [writeBinary, writeNpy, (value: DataValue) => Buffer.from(writeText(value))];
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.uint8Array({ maxLength: 2 })), { maxLength: 3 });
  fc.assert(
    fc.property(anyValue, fc.constantFrom(...writers), edits, fc.boolean(), (value, write, damage, typed) => {
      const bytes = [...write(value)];
      for (const [at, removed, added] of damage) bytes.splice(at % (bytes.length + 1), removed, ...added);
      checkReader(Uint8Array.from(bytes), typed ? [typeOf(value)] : undefined);
    }),
    { numRuns },
  );
});

const outcome = (text: string, read: (source: Source) => unknown) => {
  const source = new Source(text, "The input");
  try {
    return [read(source), source.at];
  } catch (error) {
    return (error as Error).message;
  }
};

test("the fast reader of scalars agrees with the general one", () => {
  fc.assert(
    fc.property(soup(NUMBER_PIECES, 5), fc.constantFrom(...TYPES), (text, type) => {
      const stored = (x: unknown) => (type === "f32" ? Math.fround(x as number) : x);
      const fast = outcome(text, (source) => stored(scalarReader(source, type)()));
      expect(fast).toEqual(outcome(text, (source) => stored(readLiteral(source, type))));
    }),
    { numRuns },
  );
});

test("the fast way to a scalar's type agrees with the general one", () => {
  fc.assert(
    fc.property(soup([...NUMBER_PIECES, " ", ","], 5), fc.boolean(), (text, inArray) => {
      const by = (find) => outcome(text, (source) => find(Object.assign(source, { inArray })));
      expect(by(typeOfNext)).toEqual(by(inferType));
    }),
    { numRuns },
  );
});
