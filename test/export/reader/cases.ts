// Inputs for a reader: valid ones in each format and packing, and damaged ones.

import { constants, gzipSync } from "node:zlib";
import fc from "fast-check";
import { writeBinary, writeNpy, writeText, type DataValue } from "../../../src/io/index.js";
import type { RecordPlace } from "../../../src/io/read.js";
import type { DataType } from "../../../src/io/value.js";
import { Random } from "../../fuzz/random.js";
import { sample, zip } from "../../io/archives.js";
import { anyValue, latin1, SAVED, TYPES, value } from "../../io/values.js";
import { integers, range } from "../../support/data.js";

export interface Case {
  readonly input: Uint8Array;
  readonly types: readonly DataType[];
  readonly record: RecordPlace;
}

const FIELDS = ["a", "b", "c"];
const NO_RECORD: RecordPlace = { start: 0, fields: [] };
const words = (text: string): string[] => text.split(" ");

const NUMBER_PIECES = [
  ..."0011223456789--+.._eE",
  ...words("0x 0b 0X ff f16 I32 nan inf Infinity true false e38 e39 e-45 e-46 e308 e309 e-324"),
  ...words("127 128 255 256 32768 2147483647 2147483648 9223372036854775808 18446744073709551615"),
  // Halfway between two f32s, where rounding twice goes wrong.
  ...words("16777217 16777217.000000000000001 340282356779733661637539395458142568447 0.0001220703125"),
  ...TYPES,
];
const TEXT_PIECES = [
  ...NUMBER_PIECES,
  ...'[[[[]]]],,,   \n\r\t()b"\0\x1a\u00a0\u200b\ufeffé😀',
  ...words("-- empty( [0] [] [99999999999] i32) f32.inf -f64.nan"),
];
const RAW_PIECES = [
  ...words(
    "\xff\xff\xff\xff \0\0\0\0 \xff\xff\xff\x7f PK\x03\x04 PK\x05\x06 \x1f\x8b BZh \xfd7zXZ \x93NUMPY",
  ),
  ...words("L , ( ) ' : > | True 'shape': 99999999999 \xc2\xa0 \xed\xa0\x80 \xf0\x9f"),
];
const MEMBER_NAMES = words(
  "a.npy b.npy c.npy a arr_0.npy arr_1.npy arr_10.npy x.txt é/ __MACOSX/a d/.DS_Store",
);

const soup = (random: Random, pieces: readonly string[], most: number): string =>
  range(random.between(1, most))
    .map(() => random.pick(pieces))
    .join("");

/** Some are long and repetitive, so that deflate uses long words and far copies. */
function someValue(random: Random): DataValue {
  if (random.chance(0.97)) return fc.sample(anyValue, { seed: random.word(), numRuns: 1 })[0];
  const numbers = [...integers(random.between(100, 3000), 1, 3000, random.word())];
  return value(
    "i32",
    [numbers.length],
    numbers.map((n) => Math.floor(9000 / n)),
  );
}

function npyOf(random: Random, given: DataValue): Uint8Array {
  let file = Buffer.from(writeNpy(given)).toString("latin1");
  if (random.chance(0.3)) file = file.replace("False", "True ");
  if (random.chance(0.3)) file = file.replace("'<", "'>");
  if (random.chance(0.2)) file = `${file.slice(0, 6)}\x02\0${file.slice(8, 10)}\0\0${file.slice(10)}`;
  return latin1(file);
}

function encode(random: Random, given: DataValue, format: string): Uint8Array {
  if (format === "binary") return writeBinary(given);
  if (format === "npy") return npyOf(random, given);
  const text = writeText(given);
  return Buffer.from(`${random.chance(0.5) ? text.replace(/(?<=\d)[iuf]\d+/g, "") : text}\n`);
}

function damage(random: Random, input: Uint8Array): Uint8Array {
  const at = random.between(0, input.length);
  const put = (added: Uint8Array, removed: number): Uint8Array =>
    Buffer.concat([input.subarray(0, at), added, input.subarray(at + removed)]);
  const raw = latin1(random.pick(RAW_PIECES));
  const damaged = random.weighted<() => Uint8Array>([
    [4, () => put(Uint8Array.of(input[at] ^ (1 << random.between(0, 7))), 1)],
    [2, () => put(Uint8Array.of(random.word()), random.between(0, 1))],
    [2, () => put(raw, random.pick([0, raw.length]))],
    [2, () => put(Buffer.from(random.pick(TEXT_PIECES)), random.between(0, 2))],
    [1, () => put(new Uint8Array(), random.between(1, 8))],
    [1, () => input.subarray(0, at)],
    [0.1, () => put(latin1(random.pick([..."[1 ", "[0]", "1,"]).repeat(random.pick([64, 70, 4100]))), 0)],
  ])();
  return random.chance(0.3) ? damage(random, damaged) : damaged;
}

const perhapsDamaged = (random: Random, input: Uint8Array, chance: number): Uint8Array =>
  random.chance(chance) ? damage(random, input) : input;

function gzipped(random: Random, input: Uint8Array): Uint8Array {
  const strategy = random.pick([constants.Z_DEFAULT_STRATEGY, constants.Z_FIXED, constants.Z_HUFFMAN_ONLY]);
  const cut = random.chance(0.8) ? input.length : random.between(0, input.length);
  const pieces = cut === input.length ? [input] : [input.subarray(0, cut), input.subarray(cut)];
  const members = pieces.map((piece) => gzipSync(piece, { level: random.pick([0, 1, 9]), strategy }));
  return perhapsDamaged(random, Buffer.concat(members), 0.5);
}

function expectedType(random: Random, { type, shape }: DataValue): DataType {
  const sizes = shape.map((size) =>
    random.weighted([
      [20, undefined],
      [10, size],
      [1, 2],
    ]),
  );
  return {
    type: random.chance(0.2) ? random.pick(TYPES) : type,
    shape: random.chance(0.02) ? [undefined] : sizes,
  };
}

function streamCase(random: Random): Case {
  const values = range(random.pick([0, 1, 1, 1, 2, 3])).map(() => someValue(random));
  const formats = random.pick([["text"], ["npy"], ["text", "binary", "npy"]]);
  let input: Uint8Array = Buffer.concat(values.map((one) => encode(random, one, random.pick(formats))));
  if (random.chance(formats[0] === "text" ? 0.25 : 0.02))
    input = random.pick(Object.values(SAVED))(input.toString());
  input = perhapsDamaged(random, input, 0.5);
  while (random.chance(0.25)) input = gzipped(random, input);
  return { input, types: values.map((one) => expectedType(random, one)), record: NO_RECORD };
}

function archiveCase(random: Random): Case {
  const first = someValue(random);
  const values = range(random.between(0, 3)).map(() => (random.chance(0.7) ? first : someValue(random)));
  const names = random.chance(0.4) ? MEMBER_NAMES.slice(0, values.length) : MEMBER_NAMES;
  const members = values.map((one) => [
    random.pick(names),
    perhapsDamaged(random, encode(random, one, random.pick(["npy", "npy", "text"])), 0.1),
  ]);
  const listed = random.chance(0.05) ? { without: random.pick(MEMBER_NAMES) } : {};
  const input = perhapsDamaged(random, zip(Object.fromEntries(members), listed), 0.5);
  const record = { start: random.between(0, 1), fields: FIELDS.slice(0, random.between(1, 3)) };
  return { input, types: values.map((one) => expectedType(random, one)), record };
}

const NUMPY_ARCHIVES = words("deflated keyword piped stored zip64").map(sample);

function numpyCase(random: Random): Case {
  const types = range(2).map(() => ({ type: random.pick(["f32", "f64"] as const), shape: [undefined] }));
  return { input: perhapsDamaged(random, random.pick(NUMPY_ARCHIVES), 0.9), types, record: NO_RECORD };
}

function soupCase(random: Random, pieces: readonly string[], most: number, rank: number): Case {
  const types = [{ type: random.pick(TYPES), shape: range(rank).map(() => random.pick([undefined, 0, 1])) }];
  return { input: Buffer.from(soup(random, pieces, most)), types, record: NO_RECORD };
}

/** What the other generators all but never make. */
function rareCase(random: Random): Case {
  const digits = (alphabet: string): string => soup(random, [...alphabet], random.pick([9, 70, 1100]));
  const many = zip(Object.fromEntries(MEMBER_NAMES.map((name) => [name, "1"])));
  const input = random.pick<() => Uint8Array>([
    () => latin1(`${random.pick(["", "-"])}0b${digits("01")}${random.pick(["", "f32", "f64"])}`),
    () => latin1(`0x${digits("0123456789abcdefABCDEF")}`),
    () => latin1(`${digits("0123456789")}.${digits("059")}e-${random.between(0, 400)}`),
    () => latin1(`empty(${"[0]".repeat(random.between(63, 66))}i32)`),
    () => latin1("empty([65536][65536]i32)"),
    () => latin1(`${"a.txt".padEnd(257, "\0")}ustar`),
    () => random.pick(Object.values(SAVED))(random.pick(["PK\x03\x04", "😀 1", "-- 😀\n1"])),
    () => many,
    () => latin1(many.toString("latin1").replaceAll("b.npy", "a.npy")),
  ])();
  const types = [{ type: random.pick(TYPES), shape: [] }];
  return { input: perhapsDamaged(random, input, 0.2), types, record: NO_RECORD };
}

export function caseOf(seed: number): Case {
  const random = new Random(seed);
  return random.weighted<() => Case>([
    [8, () => streamCase(random)],
    [3, () => archiveCase(random)],
    [2, () => numpyCase(random)],
    [1, () => rareCase(random)],
    [4, () => soupCase(random, NUMBER_PIECES, 4, 0)],
    [2, () => soupCase(random, TEXT_PIECES, 10, random.between(0, 2))],
    [1, () => soupCase(random, [..."[[]],1", "[]"], 10, random.between(1, 3))],
  ])();
}
