// Seeded random inputs, so that every process makes the same ones.

export interface Matrix {
  readonly data: Float32Array;
  readonly shape: readonly [number, number];
}

export interface SparseMatrix {
  readonly offsets: Int32Array;
  readonly data: { readonly column: Int32Array; readonly value: Float32Array };
}

export type Argument = number | Float32Array | Int32Array | Uint32Array | Matrix | SparseMatrix;

/** A hashed counter: every bit is as good as every other, and the arrays of two seeds are unrelated. */
function bits(seed: number, i: number): number {
  let x = (Math.imul(i, 0x9e3779b1) + Math.imul(seed, 0x632be5ab)) | 0;
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13) ^ seed, 0xc2b2ae35);
  return x ^ (x >>> 16);
}

const unit = (seed: number, i: number): number => (bits(seed, i) >>> 8) / 2 ** 24;

/** Uniform in [0, 1). */
export function floats(seed: number, n: number): Float32Array {
  const xs = new Float32Array(n);
  for (let i = 0; i < n; i++) xs[i] = unit(seed, i);
  return xs;
}

/** Uniform from `low` up to, but not including, `high`. */
export function integers(seed: number, n: number, low: number, high: number): Int32Array {
  const xs = new Int32Array(n);
  for (let i = 0; i < n; i++) xs[i] = low + Math.floor(unit(seed, i) * (high - low));
  return xs;
}

export function words(seed: number, n: number): Uint32Array {
  const xs = new Uint32Array(n);
  for (let i = 0; i < n; i++) xs[i] = bits(seed, i);
  return xs;
}

export function matrix(seed: number, rows: number, columns: number): Matrix {
  return { data: floats(seed, rows * columns), shape: [rows, columns] };
}

/** A square matrix whose row lengths have a heavy tail: most have 4 to 8 entries, a few have 50,000. */
export function sparseMatrix(seed: number, rows: number): SparseMatrix {
  const offsets = new Int32Array(rows + 1);
  for (let i = 0; i < rows; i++) {
    offsets[i + 1] = offsets[i] + Math.floor(Math.min(50_000, 4 / unit(seed, i) ** 0.75));
  }
  const entries = offsets[rows];
  return {
    offsets,
    data: { column: integers(seed + 1, entries, 0, rows), value: floats(seed + 2, entries) },
  };
}
