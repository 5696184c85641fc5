// Reads one value in Futhark's text format.

import { BYTES, TYPED_ARRAYS, type ScalarName, type TypedArray } from "../ir/scalars.js";
import { scalarReader, typeOfNext, type ScalarReader } from "./scalar-reader.js";
import { code, type Source } from "./source.js";
import { isScalarName, MAX_RANK, shapeProblem, unknownType, type DataType, type DataValue } from "./value.js";

const OPEN = code("[");
const CLOSE = code("]");
const COMMA = code(",");
const EMPTY = "empty";
/** The size of a dimension of which no row has ended yet. */
const UNKNOWN = -1;

/** Literals with no suffix take the `expected` type; with none, the first literal decides. */
export function readTextValue(source: Source, expected: DataType | undefined): DataValue {
  if (source.startsWith(EMPTY)) return readEmpty(source);
  const start = source.at;
  let rank = openBrackets(source);
  source.inArray = rank > 0;
  if (rank > 0 && source.peek() === CLOSE) {
    if (!expected) source.fail("an empty array must give its shape and type, as in empty([0]i32)");
    rank = Math.max(rank, expected.shape.length);
  }
  const type = expected?.type ?? typeOfNext(source);
  if (rank === 0) return readScalar(source, type);
  source.at = start;
  const { shape, data } = new ElementReader(source, type, rank).read();
  // Inside "[]", only the expected type can give the sizes.
  return { type, shape: shape.map((size, i) => (size === UNKNOWN ? (expected?.shape[i] ?? 0) : size)), data };
}

function readScalar(source: Source, type: ScalarName): DataValue {
  const data: TypedArray = new TYPED_ARRAYS[type](1);
  data[0] = scalarReader(source, type)();
  return { type, shape: [], data };
}

function openBrackets(source: Source): number {
  let rank = 0;
  while (source.peek() === OPEN) {
    if (++rank > MAX_RANK) source.fail(`arrays are nested past the limit of ${MAX_RANK} deep`);
    source.at++;
  }
  return rank;
}

function readEmpty(source: Source): DataValue {
  const start = source.at;
  source.at += EMPTY.length;
  source.expect("(");
  const shape: number[] = [];
  do {
    source.expect("[");
    shape.push(Number(readWord(source, /^\d+$/, "the size of a dimension")));
    source.expect("]");
  } while (source.peek() === OPEN && shape.length <= MAX_RANK);
  const problem = shapeProblem(shape);
  if (problem) source.fail(problem, start);
  const type = readWord(source, /^\w{1,8}$/, "an element type");
  if (!isScalarName(type)) return source.fail(unknownType(type), start);
  source.expect(")");
  if (!shape.includes(0)) source.fail("an empty array must have a dimension of size 0", start);
  return { type, shape, data: new TYPED_ARRAYS[type](0) };
}

function readWord(source: Source, pattern: RegExp, wanted: string): string {
  source.peek();
  const word = source.word();
  if (!pattern.test(word)) source.unexpected(wanted);
  source.at += word.length;
  return word;
}

/** Collects the elements of an array of known type and rank, and finds its shape. */
class ElementReader {
  private readonly readScalar: ScalarReader;
  private readonly shape: number[];
  private data: TypedArray;
  private count: number = 0;

  constructor(
    private readonly source: Source,
    private readonly type: ScalarName,
    rank: number,
  ) {
    this.readScalar = scalarReader(source, type);
    this.shape = new Array<number>(rank).fill(UNKNOWN);
    this.data = new TYPED_ARRAYS[type](8);
  }

  read(): DataValue {
    this.readRow(0);
    return { type: this.type, shape: this.shape, data: this.data.slice(0, this.count) };
  }

  private readRow(depth: number): void {
    const { source, shape } = this;
    source.expect("[");
    const start = source.at - 1;
    const innermost = depth === shape.length - 1;
    let length = 0;
    for (; source.peek() !== CLOSE; length++) {
      if (innermost) this.readElement();
      else this.readRow(depth + 1);
      const next = source.peek();
      if (next === COMMA) source.at++;
      else if (next !== CLOSE) source.unexpected('"," or "]"');
    }
    source.at++;
    if (shape[depth] === UNKNOWN) shape[depth] = length;
    if (length !== shape[depth]) {
      source.fail(`uneven rows: this one has length ${length}, and the first has ${shape[depth]}`, start);
    }
  }

  private readElement(): void {
    if (this.count === this.data.length) this.grow();
    this.data[this.count++] = this.readScalar();
  }

  private grow(): void {
    const bytes = new Uint8Array(2 * this.count * BYTES[this.type]);
    bytes.set(new Uint8Array(this.data.buffer));
    this.data = new TYPED_ARRAYS[this.type](bytes.buffer);
  }
}
