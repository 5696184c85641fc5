// Dead code removal, by marking what the results depend on. It drops statements, slots (see slots.ts), and
// writes to buffers that nothing reads. A check stays for as long as the parallel statement around it does.

import type { Atom, Block, Buffer, Stmt } from "../ir/nodes.js";
import { entriesOf, isSink, SLOT_LAYOUTS, slotAt, slotCount, type Runs } from "../ir/slots.js";
import { changedBy } from "../ir/walk.js";

interface Entry {
  readonly stmt: Stmt;
  readonly parent: Entry | undefined;
  /** Effects inside, which live if this does. */
  readonly owned: Entry[];
  live: boolean;
  liveSlots?: Set<number>;
}

const EFFECTS: ReadonlySet<Stmt["kind"]> = new Set(["check", "abort", "launch"]);
const GROUP_EFFECTS: ReadonlySet<Stmt["kind"]> = new Set(["barrier", "loadUniform"]);
const NOT_READERS: ReadonlySet<Stmt["kind"]> = new Set(["loop", "repeat", "par", "store", "pack"]);

function readBy(stmt: Stmt): readonly Buffer[] {
  if (stmt.kind === "copy" || stmt.kind === "move") return stmt.buffers.slice(1);
  return NOT_READERS.has(stmt.kind) ? [] : stmt.buffers;
}

class Marker {
  readonly entries: Map<Stmt, Entry> = new Map();
  readonly liveBuffers: Set<Buffer> = new Set();
  private readonly binders: Map<Atom, { entry: Entry; slot: number }> = new Map();
  private readonly writers: Map<Buffer, Entry[]> = new Map();
  private readonly pending: (() => void)[] = [];

  constructor(private readonly keepsChecks: boolean) {}

  index(stmts: readonly Stmt[], parent: Entry | undefined, owned: Entry[], kernel: Entry[]): void {
    for (const stmt of stmts) {
      const entry: Entry = { stmt, parent, owned: [], live: false };
      this.entries.set(stmt, entry);
      if (EFFECTS.has(stmt.kind)) owned.push(entry);
      if (GROUP_EFFECTS.has(stmt.kind)) kernel.push(entry);
      for (const buffer of changedBy(stmt)) {
        if (!this.writers.has(buffer)) this.writers.set(buffer, []);
        this.writers.get(buffer)?.push(entry);
      }
      const layout = SLOT_LAYOUTS[stmt.kind];
      const bind = (vars: readonly Atom[], runs?: Runs): void =>
        vars.forEach((v, at) => {
          const slot = layout && runs ? slotAt(runs, at, slotCount(stmt, layout)) : -1;
          this.binders.set(v, { entry, slot });
        });
      bind(stmt.out, layout?.out);
      const owns = isSink(stmt) || (!this.keepsChecks && (stmt.kind === "par" || stmt.kind === "bucket"));
      for (const block of stmt.blocks) {
        bind(block.params, layout?.params);
        this.index(
          block.stmts,
          entry,
          owns ? entry.owned : owned,
          stmt.kind === "kernel" ? entry.owned : kernel,
        );
      }
    }
  }

  writtenBuffers(): Buffer[] {
    return [...this.writers.keys()];
  }

  atom(atom: Atom): void {
    const binder = this.binders.get(atom);
    if (!binder) return;
    this.stmt(binder.entry);
    if (binder.slot >= 0) this.slot(binder.entry, binder.slot);
  }

  buffer(buffer: Buffer): void {
    if (this.liveBuffers.has(buffer)) return;
    this.liveBuffers.add(buffer);
    this.writers.get(buffer)?.forEach((entry) => this.stmt(entry));
  }

  stmt(entry: Entry): void {
    if (entry.live) return;
    entry.live = true;
    this.pending.push(() => {
      const { stmt } = entry;
      const layout = SLOT_LAYOUTS[stmt.kind];
      if (entry.parent) this.stmt(entry.parent);
      for (const effect of entry.owned) this.stmt(effect);
      for (const buffer of readBy(stmt)) this.buffer(buffer);
      this.fixed(stmt.args, layout?.args);
      for (const block of stmt.blocks) this.fixed(block.results, layout?.results);
    });
  }

  private fixed(atoms: readonly Atom[], runs?: Runs): void {
    const count = Math.min(atoms.length, runs?.[0] ?? Infinity);
    for (let at = 0; at < count; at++) this.atom(atoms[at]);
  }

  private slot(entry: Entry, slot: number): void {
    const { stmt } = entry;
    const layout = SLOT_LAYOUTS[stmt.kind];
    if (!layout || entry.liveSlots?.has(slot)) return;
    (entry.liveSlots ??= new Set()).add(slot);
    this.pending.push(() => {
      const slots = slotCount(stmt, layout);
      const results = stmt.blocks.flatMap((block) => entriesOf(block.results, layout.results, slot, slots));
      for (const atom of [...entriesOf(stmt.args, layout.args, slot, slots), ...results]) this.atom(atom);
    });
  }

  settle(): void {
    for (let next = this.pending.pop(); next; next = this.pending.pop()) next();
  }
}

function sweep(stmts: readonly Stmt[], marker: Marker): Stmt[] {
  const kept: Stmt[] = [];
  for (const stmt of stmts) {
    const { live, liveSlots } = marker.entries.get(stmt) as Entry;
    if (!live) continue;
    const layout = SLOT_LAYOUTS[stmt.kind];
    const buffers = stmt.buffers.filter((buffer) => marker.liveBuffers.has(buffer));
    if (stmt.kind === "pack") {
      const args = stmt.args.filter((_, at) => at < 3 || marker.liveBuffers.has(stmt.buffers[at - 3]));
      kept.push({ ...stmt, args, buffers });
      continue;
    }
    if (!layout && stmt.blocks.length === 0) {
      kept.push(stmt);
      continue;
    }
    const keep = <T>(list: readonly T[], runs?: Runs): readonly T[] =>
      layout && runs
        ? list.filter((_, at) => at < runs[0] || liveSlots?.has(slotAt(runs, at, slotCount(stmt, layout))))
        : list;
    const blocks = stmt.blocks.map((block) => ({
      params: keep(block.params, layout?.params),
      stmts: sweep(block.stmts, marker),
      results: keep(block.results, layout?.results),
    }));
    kept.push({
      ...stmt,
      out: keep(stmt.out, layout?.out),
      args: keep(stmt.args, layout?.args),
      blocks,
      buffers,
    });
  }
  return kept;
}

export interface Pruning {
  /** Which buffers matter after the block has run. All do, unless this says otherwise. */
  readonly observed?: (buffer: Buffer) => boolean;
  /** Once a nest has been taken apart, a part may hold nothing but the checks of the others. */
  readonly keepsChecks?: boolean;
}

/** No statement may occur in `body` twice. */
export function prune(body: Block, { observed = () => true, keepsChecks = false }: Pruning = {}): Block {
  const marker = new Marker(keepsChecks);
  const effects: Entry[] = [];
  marker.index(body.stmts, undefined, effects, effects);
  for (const effect of effects) marker.stmt(effect);
  for (const atom of body.results) marker.atom(atom);
  for (const buffer of marker.writtenBuffers()) if (observed(buffer)) marker.buffer(buffer);
  marker.settle();
  return { ...body, stmts: sweep(body.stmts, marker) };
}
