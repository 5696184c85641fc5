// A loop that copies between a private buffer and each lane's own run of shared memory is a transposition.
// It is done a square at a time in registers: whole vectors on both sides, and no gathers or scatters.

import { mulAdd, range } from "../../../ir/arithmetic.js";
import type { Atom, Block, Buffer, Stmt } from "../../../ir/nodes.js";
import { freeVars, sliceFor } from "../../../ir/walk.js";
import { isScattered, type Strides } from "../../analysis/strides.js";
import type { Vectors } from "./values.js";

export interface Transposition {
  /** Whether it copies into the private buffer. */
  readonly inward: boolean;
  readonly own: Buffer;
  readonly shared: Buffer;
  /** From the loop's index to the place in shared memory. */
  readonly address: Block;
}

/** Whether `atom` is the index plus something that `prims` do not compute. */
export function stepsWith(index: Atom, atom: Atom, prims: readonly Stmt[]): boolean {
  const binderOf = (v: Atom): Stmt | undefined => prims.find(({ out }) => out[0] === v);
  const sum = binderOf(atom);
  if (sum?.kind !== "prim" || sum.op !== "add") return atom === index;
  const [moving, ...others] = sum.args.filter((arg) => arg === index || binderOf(arg));
  return moving !== undefined && others.length === 0 && stepsWith(index, moving, prims);
}

export function transpositionIn(
  loop: Stmt,
  strides: Strides,
  privateBuffers: ReadonlySet<Buffer>,
): Transposition | undefined {
  if (loop.kind !== "loop" || loop.out.length > 0 || strides.has(loop.args[0])) return undefined;
  const [{ params, stmts }] = loop.blocks;
  const prims = stmts.filter(({ kind }) => kind === "prim");
  const [load, store, ...others] = stmts.filter(({ kind }) => kind !== "prim");
  if (load?.kind !== "load" || store?.kind !== "store" || others.length > 0 || store.args[1] !== load.out[0])
    return undefined;

  const inward = privateBuffers.has(store.buffers[0]);
  const [own, shared] = inward ? [store, load] : [load, store];
  const [place] = shared.args;
  const fits =
    privateBuffers.has(own.buffers[0]) && !privateBuffers.has(shared.buffers[0]) && own.args[0] === params[0];
  if (!fits || !isScattered(strides, place) || !stepsWith(params[0], place, prims)) return undefined;
  const address = { params, stmts: sliceFor(prims, [place]), results: [place] };
  if (freeVars(address).includes(load.out[0])) return undefined;
  return { inward, own: own.buffers[0], shared: shared.buffers[0], address };
}

/** Interleaving the two halves of the list, once for each bit of the width, transposes it. */
function transposed(v: Vectors, square: readonly Atom[]): readonly Atom[] {
  const half = v.width / 2;
  let rows = square;
  for (let bit = 1; bit < v.width; bit *= 2) {
    const before = rows;
    rows = range(v.width).map((k) =>
      v.shuffle(
        before[k >> 1],
        before[half + (k >> 1)],
        (lane) => (k & 1) * half + (lane >> 1) + (lane & 1) * v.width,
      ),
    );
  }
  return rows;
}

/** Copies as many whole squares as there are, and gives how many iterations that was. */
export function copySquares(
  v: Vectors,
  { inward, own, shared }: Transposition,
  starts: readonly Atom[],
  count: Atom,
): Atom {
  const { b, width } = v;
  const squares = b.op("shr", b.op("max", count, 0), Math.log2(width));
  starts.forEach((part, k) => {
    const runs = range(width).map((lane) => v.extract(part, lane));
    b.each(squares, (square) => {
      const inOwn = b.op("mul", square, width * v.lanes);
      const offset = (step: number): number => step * v.lanes + k * width;
      const inShared = runs.map((run) => mulAdd(b, square, width, run));
      const vectors = range(width).map((at) =>
        inward ? b.load(shared, inShared[at], width) : b.load(own, inOwn, width, offset(at)),
      );
      transposed(v, vectors).forEach((vector, at) =>
        inward ? b.store(own, inOwn, vector, offset(at)) : b.store(shared, inShared[at], vector),
      );
    });
  });
  return b.op("mul", squares, width);
}
