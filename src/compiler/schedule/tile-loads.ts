// Finds the loads of a nest that gain from tiles: those that a transposition scatters, and those that a
// map-map-reduce repeats along its rows or its columns.

import type { Builder } from "../../ir/builder.js";
import type { Atom, Block, Stmt } from "../../ir/nodes.js";
import { Rewriter } from "../../ir/rewriter.js";
import {
  assigns,
  changedBuffers,
  contains,
  containsKind,
  freeVars,
  loopDepth,
  sliceFor,
} from "../../ir/walk.js";
import { Sequencer } from "../kernel/sequential.js";
import { isContiguous, isScattered, stridesIn } from "../analysis/strides.js";
import { prune } from "../simplify/prune.js";
import { Simplifier } from "../simplify/simplifier.js";
import { bodyOf, type Nest } from "./nest.js";

/** A load that any thread can make for any element, as its address is arithmetic on indices alone. */
export interface TileLoad {
  readonly load: Stmt;
  /** From the indices to the value. */
  readonly fetch: Block;
}

export const fetchAt = (b: Builder, { fetch }: TileLoad, indices: readonly Atom[]): Atom =>
  new Rewriter(b).inline(fetch, indices)[0];

function stagedAmong(loads: readonly Stmt[], scope: readonly Stmt[], indices: Block["params"]): TileLoad[] {
  return loads.flatMap((load) => {
    const address = sliceFor(scope, load.args);
    const movable = load.kind === "load" && address.every((stmt) => stmt.kind === "prim");
    return movable
      ? [{ load, fetch: { params: indices, stmts: [...address, load], results: load.out } }]
      : [];
  });
}

/** Tiles reorder and repeat work, so it must not depend on a check, on private memory or on its own stores. */
function isPlain(stmts: readonly Stmt[]): boolean {
  const changed = changedBuffers(stmts);
  const tangled = (stmt: Stmt): boolean =>
    assigns(stmt) || (stmt.kind === "load" && changed.has(stmt.buffers[0]));
  return !containsKind(stmts, "check", "accumulate", "pack") && !contains(stmts, tangled);
}

/** The loads that run along the second-last dimension while the nest runs along the last. */
export function transposedLoads(nest: Nest): TileLoad[] {
  const body = bodyOf(nest);
  if (loopDepth(body.stmts) > 0 || !isPlain(body.stmts)) return [];
  const [down, across] = body.params.slice(-2).map((index) => stridesIn(body, [index]));
  const loads = body.stmts.filter(
    ({ kind, args }) => kind === "load" && isContiguous(down, args[0]) && isScattered(across, args[0]),
  );
  return stagedAmong(loads, body.stmts, body.params);
}

export interface Product {
  /** Sequential, with the nest's indices as its parameters. */
  readonly body: Block;
  readonly loop: Stmt;
  /** The same for a whole row, and for a whole column. Their last index is the loop's. */
  readonly byRow: readonly TileLoad[];
  readonly byColumn: readonly TileLoad[];
}

/** Recognises a nest whose one inner loop joins something of the row with something of the column. */
export function productIn(nest: Nest): Product | undefined {
  if (loopDepth(nest.stmts) !== 1 || !isPlain(nest.stmts)) return undefined;
  const inner = nest.stmts.filter((stmt) => loopDepth([stmt]) > 0);
  const outside = new Set<Atom>(freeVars(bodyOf(nest)));
  const [count] = inner[0].args;
  if (
    inner.length > 1 ||
    (inner[0].kind !== "par" && inner[0].kind !== "loop") ||
    (count.kind === "var" && !outside.has(count))
  )
    return undefined;

  const body = prune(new Sequencer(new Simplifier()).block(bodyOf(nest)));
  const loop = body.stmts.find((stmt) => stmt.kind === "loop");
  if (!loop) return undefined;
  const [{ params, stmts }] = loop.blocks;
  const staged = stagedAmong(stmts, [...body.stmts, ...stmts], [...body.params, params[0]]);
  const [row, column] = body.params.slice(-2);
  const following = (index: Atom, other: Atom): TileLoad[] =>
    staged.filter(({ fetch }) => {
      const inputs: Atom[] = freeVars({ ...fetch, params: [] });
      const needsState = params.slice(1).some((state) => inputs.includes(state));
      return inputs.includes(index) && inputs.includes(params[0]) && !inputs.includes(other) && !needsState;
    });
  const [byRow, byColumn] = [following(row, column), following(column, row)];
  return byRow.length > 0 && byColumn.length > 0 ? { body, loop, byRow, byColumn } : undefined;
}

/** Runs one round of the product's loop for several elements, each with a rewriter and a state of its own. */
export function jointRound(
  copies: readonly Rewriter[],
  loop: Stmt,
  index: Atom,
  state: readonly Atom[],
  stmts: readonly Stmt[] = loop.blocks[0].stmts,
): Atom[] {
  const { length } = loop.out;
  return copies.flatMap((r, k) =>
    r.inline({ ...loop.blocks[0], stmts }, [index, ...state.slice(k * length, (k + 1) * length)]),
  );
}

/** The statements of the product before its loop, and after. */
export function around({ body, loop }: Product): [Stmt[], Stmt[]] {
  const at = body.stmts.indexOf(loop);
  return [body.stmts.slice(0, at), body.stmts.slice(at + 1)];
}
