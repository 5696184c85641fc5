// Seeded random values, the same on every machine.

import { ArgumentError } from "../index.js";
import { integerRange } from "../ir/evaluate.js";
import { formatType, type DataType, type DataValue } from "../io/value.js";
import { elementsIn } from "../values/index.js";
import { isBigInt, isFloat, TYPED_ARRAYS, type ScalarName, type TypedArray } from "../ir/scalars.js";

/** The lowest and highest value to draw. */
export type Bounds = readonly [number | bigint, number | bigint];

const WORD = 2 ** 32;

/** Chris Doty-Humphrey's generator SFC32. */
class Random {
  private a: number;
  private b: number;
  private c: number;
  private counter: number = 1;

  constructor(seed: number, stream: number) {
    this.a = stream | 0;
    this.b = seed | 0;
    this.c = (seed / WORD) | 0;
    // Nearby seeds need some steps to drift apart.
    for (let i = 0; i < 16; i++) this.word();
  }

  word(): number {
    const result = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return result >>> 0;
  }

  /** From [0, 1), with an f64's 53 bits. */
  fraction(): number {
    return ((this.word() >>> 11) * WORD + this.word()) / 2 ** 53;
  }
}

function defaultBounds(type: ScalarName): Bounds {
  return type === "bool" || isFloat(type) ? [0, 1] : integerRange(type);
}

function drawer(type: ScalarName, [lowest, highest]: Bounds, random: Random): () => number | bigint {
  if (isBigInt(type)) {
    const span = BigInt(highest) - BigInt(lowest) + 1n;
    const bits = (): bigint => BigInt(random.fraction() * 2 ** 53);
    return () => BigInt(lowest) + ((((bits() << 53n) | bits()) * span) >> 106n);
  }
  const [low, high] = [Number(lowest), Number(highest)];
  if (!isFloat(type)) return () => low + Math.floor(random.fraction() * (high - low + 1));
  return () => {
    const part = type === "f32" ? (random.word() >>> 8) / 2 ** 24 : random.fraction();
    // In this form nothing overflows, however far apart the bounds are.
    return Math.min(Math.max(low * (1 - part) + high * part, low), high);
  };
}

/** Each `stream` of one seed gives other values. */
export function randomValue(wanted: DataType, seed: number, stream: number, bounds?: Bounds): DataValue {
  const { type } = wanted;
  const shape = wanted.shape.filter((size) => size !== undefined);
  if (shape.length < wanted.shape.length) {
    throw new ArgumentError(
      `Cannot generate ${formatType(wanted)}: give each dimension a size, as in [100]${type}.`,
    );
  }
  const draw = drawer(type, bounds ?? defaultBounds(type), new Random(seed, stream));
  const data: TypedArray = new TYPED_ARRAYS[type](elementsIn(shape));
  for (let i = 0; i < data.length; i++) data[i] = draw();
  return { type, shape, data };
}
