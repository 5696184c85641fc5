// Packing. What an iteration reads again and again, or reads or writes along a row of its own, goes through a
// private buffer, a panel. Private buffers interleave the lanes, so a panel is read in whole vectors.

import { built, editStmts, withBody } from "../../../ir/edit.js";
import { statement } from "../../../ir/builder.js";
import { newBuffer, type Atom, type Block, type Buffer, type Stmt } from "../../../ir/nodes.js";
import { Rewriter } from "../../../ir/rewriter.js";
import { assignedBuffers, changedBuffers, containsKind, freeVars, sliceFor, walk } from "../../../ir/walk.js";
import { isScattered, stridesIn, type Strides } from "../../analysis/strides.js";
import { stepsWith, transpositionIn } from "./transpose.js";

interface Reread {
  readonly load: Stmt;
  /** Around the load, outermost first. */
  readonly loops: readonly Stmt[];
  /** The loop that the address follows. The others repeat it. */
  readonly along: Stmt;
  readonly address: readonly Stmt[];
}

/** Such an address reads a new element each time, so its panel is no longer than its array. */
const isLinear = (stmt: Stmt): boolean =>
  stmt.kind === "prim" && (stmt.op === "add" || stmt.op === "sub" || stmt.op === "mul");

function rereadsIn(nest: Stmt, strides: Strides, changed: ReadonlySet<unknown>): Reread[] {
  // Packing reads ahead of the nest, and so of any check in it.
  if (containsKind([nest], "check")) return [];
  const inside = new Set<Atom>();
  walk([nest], (stmt) =>
    [...stmt.out, ...stmt.blocks.flatMap(({ params }) => params)].forEach((v) => inside.add(v)),
  );
  const found: Reread[] = [];
  const visit = (loop: Stmt, outer: readonly Stmt[], prims: readonly Stmt[]): void => {
    if (loop.kind !== "loop" || inside.has(loop.args[0]) || strides.has(loop.args[0])) return;
    const [loops, { stmts }] = [[...outer, loop], loop.blocks[0]];
    const known = [...prims, ...stmts.filter((stmt) => stmt.kind === "prim")];
    for (const stmt of stmts) {
      visit(stmt, loops, known);
      if (stmt.kind !== "load" || !strides.has(stmt.args[0]) || changed.has(stmt.buffers[0])) continue;
      const address = sliceFor(known, stmt.args);
      const inputs = freeVars({ params: [], stmts: address, results: stmt.args }).filter((v) =>
        inside.has(v),
      );
      const along = loops.findLast(({ blocks }) => blocks[0].params[0] === inputs[0]);
      if (inputs.length !== 1 || !along) continue;
      const ownRow = isScattered(strides, stmt.args[0]) && stepsWith(inputs[0], stmt.args[0], address);
      if (address.every(isLinear) && (along !== nest || ownRow))
        found.push({ load: stmt, loops, along, address });
    }
  };
  visit(nest, [], []);
  return found;
}

function withPanels(nest: Stmt, rereads: readonly Reread[]): Stmt[] {
  if (rereads.length === 0) return [nest];
  const panels = new Map<Atom, Stmt>();
  const packing = built((b) => {
    for (const { load, loops, along, address } of rereads) {
      const runs = loops.map(({ args }) => b.op("lt", 0, args[0])).reduce((x, y) => b.op("and", x, y));
      const count = b.op("select", runs, along.args[0], 0);
      const panel = b.alloc(newBuffer(load.buffers[0].type), count);
      const index = along.blocks[0].params.slice(0, 1);
      const element = { params: index, stmts: [...address, load], results: load.out };
      b.each(count, (k) => b.store(panel, k, new Rewriter(b).inline(element, [k])[0]));
      panels.set(
        load.out[0],
        statement({ kind: "load", out: load.out, args: index, buffers: [panel], offset: 0 }),
      );
    }
  });
  return [...packing, ...editStmts([nest], (stmt) => panels.get(stmt.out[0]) ?? stmt)];
}

/** What a loop writes along each iteration's own row goes to a panel, which is then copied out. */
function withOutputPanels(
  loop: Stmt,
  strides: Strides,
  isWriteOnly: (buffer: Buffer) => boolean,
): readonly Stmt[] {
  const [[count], [{ params, stmts }]] = [loop.args, loop.blocks];
  const prims = stmts.filter(({ kind }) => kind === "prim");
  const inside = new Set<Atom>([
    ...params.slice(1),
    ...stmts.flatMap(({ kind, out }) => (kind === "prim" ? [] : out)),
  ]);
  const stores = stmts.filter(({ kind, args: [at], buffers }) => {
    if (kind !== "store" || !isWriteOnly(buffers[0]) || !isScattered(strides, at)) return false;
    return (
      stepsWith(params[0], at, prims) &&
      !sliceFor(prims, [at]).some(({ args }) => args.some((arg) => inside.has(arg)))
    );
  });
  if (stores.length === 0 || strides.has(count)) return [loop];
  return built((b) => {
    const panels = stores.map(({ buffers }) => b.alloc(newBuffer(buffers[0].type), count));
    const redirected = (stmt: Stmt, k: number = stores.indexOf(stmt)): Stmt =>
      k < 0 ? stmt : { ...stmt, args: [params[0], stmt.args[1]], buffers: [panels[k]] };
    b.emit(
      withBody(
        loop,
        stmts.map((stmt) => redirected(stmt)),
      ),
    );
    stores.forEach(({ args: [at], buffers }, k) => {
      const address = { params: params.slice(0, 1), stmts: sliceFor(prims, [at]), results: [at] };
      b.each(count, (index) =>
        b.store(buffers[0], new Rewriter(b).inline(address, [index])[0], b.load(panels[k], index)),
      );
    });
  });
}

/** `body` is sequential, and its parameter is the index that will be vectorised. */
export function packPanels(body: Block): Block {
  const [strides, changed] = [stridesIn(body, body.params), changedBuffers(body.stmts)];
  const privateBuffers = assignedBuffers(body.stmts);
  const uses = new Map<Buffer, number>();
  walk(body.stmts, ({ buffers }) =>
    buffers.forEach((buffer) => uses.set(buffer, (uses.get(buffer) ?? 0) + 1)),
  );
  const stmts = body.stmts.flatMap((stmt) => {
    if (stmt.kind !== "loop" || transpositionIn(stmt, strides, privateBuffers)) return [stmt];
    const packed = withPanels(stmt, rereadsIn(stmt, strides, changed));
    return [
      ...packed.slice(0, -1),
      ...withOutputPanels(packed[packed.length - 1], strides, (buffer) => uses.get(buffer) === 1),
    ];
  });
  return { ...body, stmts };
}
