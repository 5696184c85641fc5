// Reshaping the body of a `par` with sinks.

import { statement } from "../../ir/builder.js";
import { built, withBody } from "../../ir/edit.js";
import { newBuffer, newVar, type Atom, type Buffer, type Par, type Stmt } from "../../ir/nodes.js";
import { partsOf } from "../../ir/slots.js";
import { buffersOf, changedBuffers, usedBy, walk } from "../../ir/walk.js";
import { hasState } from "../kernel/sequential.js";

/** Sinks whose result for one iteration depends on all the earlier ones. */
export const isRunning = ({ kind }: Stmt): boolean => kind === "prefix" || kind === "pack";

/** The statements other than sinks: those that can run before any scan has its results, and the others. */
export function stagesOf(par: Stmt): { before: Stmt[]; after: Stmt[] } {
  const { stmts } = par.blocks[0];
  const changed = changedBuffers(stmts);
  const late = new Set<Atom | Buffer>(stmts.filter(isRunning).flatMap((sink) => sink.out));
  const [before, after]: Stmt[][] = [[], []];
  for (const stmt of stmts.filter((stmt) => !hasState(stmt))) {
    const touched = [...buffersOf([stmt])].filter((buffer) => changed.has(buffer));
    const waits = [...usedBy(stmt), ...touched].some((input) => late.has(input));
    if (waits) for (const output of [...stmt.out, ...touched]) late.add(output);
    (waits ? after : before).push(stmt);
  }
  return { before, after };
}

/** One `accumulate` for each histogram that the iterations of a `par` share. */
export function histogramsOf(par: Stmt): Stmt[] {
  const found = new Map<Buffer, Stmt>();
  walk(
    [par],
    (stmt) =>
      stmt.kind === "accumulate" && par.buffers.includes(stmt.buffers[0]) && found.set(stmt.buffers[0], stmt),
  );
  return [...found.values()];
}

/** The `par` over `count` of its iterations. */
export function restricted(par: Par, from: Atom, count: Atom): Par {
  const [body] = par.blocks;
  const k = newVar("i32");
  const shift = statement({ kind: "prim", op: "add", out: body.params, args: [from, k] });
  return { ...par, args: [count], blocks: [{ ...body, params: [k], stmts: [shift, ...body.stmts] }] };
}

/** A `par` with only folds, as a map into arrays and then the folds over those. */
export function unfused(par: Par): readonly Stmt[] {
  const [body] = par.blocks;
  const folds = body.stmts.filter(hasState);
  return built((b) => {
    const values = folds.map((fold) => partsOf(fold).values);
    const arrays = values.map((atoms) => atoms.map(({ type }) => b.alloc(newBuffer(type), par.args[0])));
    const stores = built((s) =>
      values.forEach((atoms, at) =>
        atoms.forEach((value, k) => s.store(arrays[at][k], body.params[0], value)),
      ),
    );
    b.emit({
      ...par,
      out: [],
      blocks: [{ ...body, stmts: [...body.stmts.filter((stmt) => !hasState(stmt)), ...stores], results: [] }],
    });
    const reloading = built((s) =>
      folds.forEach((fold, at) =>
        s.emit({
          ...fold,
          args: [...partsOf(fold).neutral, ...arrays[at].map((array) => s.load(array, body.params[0]))],
        }),
      ),
    );
    b.emit(withBody(par, reloading));
  });
}
