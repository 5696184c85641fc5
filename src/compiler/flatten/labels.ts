// What a `par` does, in words for kernel names and `explain`, and in how it reads memory.

import type { Stmt } from "../../ir/nodes.js";
import { contains, walk } from "../../ir/walk.js";
import { hasState } from "../kernel/sequential.js";
import { isContiguous, stridesIn } from "../analysis/strides.js";
import type { KernelLabel } from "../schedule/launch-builder.js";
import type { Segment } from "./pieces.js";
import { isRunning } from "../schedule/par-body.js";

const WORDS: Readonly<Partial<Record<Stmt["kind"], string>>> = {
  fold: "reduce",
  prefix: "scan",
  pack: "filter",
};

export function labelOf(par: Stmt, manner: string = ""): KernelLabel {
  const sinks = par.blocks[0].stmts.flatMap(({ kind }) => WORDS[kind] ?? []);
  const stores = contains([par], ({ kind }) => kind === "store") && sinks.length === 0;
  const words = [...sinks, ...(par.buffers.length > 0 ? ["histogram"] : stores ? ["map"] : [])];
  const [first = "check"] = words;
  return {
    label: [manner, first].filter(Boolean).join("_"),
    summary: `${manner} ${words.join(" + ") || first}`.trim(),
  };
}

/** Whether a reduction of each row reads memory that runs across the rows, as column sums do. */
export function readsByColumn({ row, prelude, inner }: Pick<Segment, "row" | "prelude" | "inner">): boolean {
  const [body] = inner.blocks;
  if (inner.buffers.length > 0 || body.stmts.some(isRunning) || !body.stmts.some(hasState)) return false;
  const across = stridesIn({ params: [], stmts: [...prelude, inner], results: [] }, [row]);
  const along = stridesIn(body, body.params);
  let votes = 0;
  walk(body.stmts, ({ kind, args: [address] }) => {
    if (kind !== "load" || !across.has(address) || !along.has(address)) return;
    votes += Number(isContiguous(across, address)) - Number(isContiguous(along, address));
  });
  return votes > 0;
}
