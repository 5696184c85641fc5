// Reads and writes bytes that lie side by side, such as the channels of a pixel, as one word. A buffer that is only ever
// used so becomes one of u32s, over the same memory. Vectors then move four times as much, and need no shuffles.
//
//   r = load @bytes, 4 * p            word = load @words, p
//   g = load @bytes, 4 * p + 1   →    r = u8(word); g = u8(word >> 8)

import { alias, built, editStmts } from "../../ir/edit.js";
import { type Atom, type Block, type Buffer, newBuffer, sameAtom, type Stmt } from "../../ir/nodes.js";
import type { Op } from "../../ir/ops.js";
import { Rewriter } from "../../ir/rewriter.js";
import { BYTES, isInteger } from "../../ir/scalars.js";
import { buffersOf, changedBuffers, contains, definitions } from "../../ir/walk.js";
import { Simplifier } from "../simplify/simplifier.js";
import type { Draft } from "./draft.js";

/** An address as the start of a word, and how many elements it lies past that. */
interface WordAddress {
  readonly aligned: Atom;
  readonly field: number;
}

const fieldsIn = ({ type }: Buffer): number => 4 / BYTES[type];

class Addresses {
  private readonly binders: ReadonlyMap<Atom, Stmt>;

  constructor(body: Block) {
    this.binders = definitions(body.stmts);
  }

  of({ args: [address], buffers: [buffer] }: Stmt): WordAddress | undefined {
    const fields = fieldsIn(buffer);
    if (this.isMultiple(address, fields)) return { aligned: address, field: 0 };
    const [aligned, offset] = this.operands(address, "add");
    const field = offset?.kind === "const" ? Number(offset.value) : -1;
    return field > 0 && field < fields && this.isMultiple(aligned, fields) ? { aligned, field } : undefined;
  }

  private operands(atom: Atom, op: Op): readonly Atom[] {
    const stmt = this.binders.get(atom);
    return stmt?.kind === "prim" && stmt.op === op ? stmt.args : [];
  }

  private isMultiple(atom: Atom, factor: number, depth: number = 4): boolean {
    if (atom.kind === "const" || depth === 0)
      return atom.kind === "const" && Number(atom.value) % factor === 0;
    const holds = (arg: Atom): boolean => this.isMultiple(arg, factor, depth - 1);
    const terms = this.operands(atom, "add");
    return terms.length > 0 ? terms.every(holds) : this.operands(atom, "mul").some(holds);
  }
}

/** For the last store to each word, all of the word's stores in order. Nothing, unless they all fill whole words. */
function wholeStores(body: Block, buffer: Buffer, addresses: Addresses): Map<Stmt, Stmt[]> | undefined {
  const groups = new Map<Stmt, Stmt[]>();
  let whole = true;
  const visit = ({ stmts }: Block): void => {
    let group: Stmt[] = [];
    for (const stmt of stmts) {
      whole &&= group.length === 0 || !buffersOf(stmt.blocks.flatMap((block) => block.stmts)).has(buffer);
      stmt.blocks.forEach(visit);
      if (stmt.kind !== "store" || stmt.buffers[0] !== buffer) continue;
      const [{ aligned, field }, first] = [stmt, group[0] ?? stmt].map(
        (store) => addresses.of(store) as WordAddress,
      );
      whole &&= field === group.length && sameAtom(aligned, first.aligned);
      if (group.push(stmt) < fieldsIn(buffer)) continue;
      groups.set(stmt, group);
      group = [];
    }
    whole &&= group.length === 0;
  };
  visit(body);
  return whole ? groups : undefined;
}

export function inWholeWords(draft: Draft): Draft {
  const { body } = draft;
  const narrow = draft.buffers.filter(
    ({ buffer, contested }) => BYTES[buffer.type] < 4 && isInteger(buffer.type) && !contested,
  );
  if (narrow.length === 0) return draft;
  const addresses = new Addresses(body);
  const words = new Map<Buffer, Buffer>();
  const groups = new Map<Stmt, Stmt[]>();
  for (const { buffer, written } of narrow) {
    const fits = (stmt: Stmt): boolean =>
      stmt.kind === (written ? "store" : "load") && addresses.of(stmt) !== undefined;
    if (contains(body.stmts, (stmt) => stmt.buffers.includes(buffer) && !fits(stmt))) continue;
    const stores = wholeStores(body, buffer, addresses);
    if (stores) words.set(buffer, newBuffer("u32"));
    stores?.forEach((group, last) => groups.set(last, group));
  }
  if (words.size === 0) return draft;

  // The edit below copies no statement that has no blocks, so a store is still its own key.
  const stmts = editStmts(body.stmts, (stmt) => {
    const [buffer] = stmt.buffers;
    const asWords = words.get(buffer);
    if (!asWords) return stmt;
    const [bits, { aligned, field }] = [8 * BYTES[buffer.type], addresses.of(stmt) as WordAddress];
    return built((b) => {
      // Memory comes in multiples of 16 bytes, so the whole word around any element is there.
      const index = b.op("shr", aligned, Math.log2(fieldsIn(buffer)));
      if (stmt.kind === "load") {
        b.emit(alias(stmt.out, [b.convert(buffer.type, b.op("shr", b.load(asWords, index), bits * field))]));
        return;
      }
      const placed = ({ args: [, value] }: Stmt, k: number): Atom =>
        b.op("shl", b.op("and", b.convert("u32", value), 2 ** bits - 1), bits * k);
      const fields = groups.get(stmt)?.map(placed);
      if (fields)
        b.store(
          asWords,
          index,
          fields.reduce((x, y) => b.op("or", x, y)),
        );
    });
  });
  const buffers = draft.buffers.map((use) => ({ ...use, buffer: words.get(use.buffer) ?? use.buffer }));
  const changed = changedBuffers(stmts);
  return {
    ...draft,
    buffers,
    body: new Rewriter(new Simplifier((buffer) => !changed.has(buffer))).block({ ...body, stmts }),
  };
}
