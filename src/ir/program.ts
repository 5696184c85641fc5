import type { Atom, Block, Buffer, Var } from "./nodes.js";
import type { ScalarValue, TypedArray } from "./scalars.js";
import { contains } from "./walk.js";

/** One scalar or rectangular array of an entry's arguments. Equal named sizes share their variable. */
export interface Input {
  readonly value: Var;
  readonly shape: readonly Atom[];
}

/** An entry with its tuples and records taken apart. */
export interface Program {
  readonly name: string;
  readonly inputs: readonly Input[];
  /** Has no parameters. Its results are each output in turn, an array being followed by its `rank` sizes. */
  readonly body: Block;
}

/** What goes in for an `Input`, and comes out for an output: a scalar, or packed rows. */
export type Leaf<Data = TypedArray> =
  ScalarValue | { readonly data: Data; readonly shape: readonly number[] };

/** An input or an output, once arrays are buffers. */
export type Port =
  | { readonly kind: "scalar"; readonly value: Atom }
  /** Packed rows from element 0. The buffer may be longer. */
  | { readonly kind: "array"; readonly buffer: Buffer; readonly shape: readonly Atom[] };

/** Groups a body's results by output. */
export function outputsOf(body: Block): { value: Atom; shape: Atom[] }[] {
  const outputs: { value: Atom; shape: Atom[] }[] = [];
  for (let at = 0; at < body.results.length; at += 1 + body.results[at].rank) {
    const value = body.results[at];
    outputs.push({ value, shape: body.results.slice(at + 1, at + 1 + value.rank) });
  }
  return outputs;
}

export function usesF64({ inputs, body }: Program): boolean {
  const isDouble = ({ type }: Atom): boolean => type === "f64";
  return (
    [...inputs.map(({ value }) => value), ...body.results].some(isDouble) ||
    contains(body.stmts, ({ out }) => out.some(isDouble))
  );
}
