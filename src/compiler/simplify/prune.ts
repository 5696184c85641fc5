// Dead code removal, by marking what the results depend on. It drops statements, slots (see slots.ts), and
// writes to buffers that nothing reads. A check stays for as long as the parallel statement around it does,
// and the user's own assertions always.

import type { Atom, Block, Buffer, Stmt } from "../../ir/nodes.js";
import {
  entriesOf,
  isSink,
  partsOf,
  type Runs,
  SLOT_LAYOUTS,
  slotAt,
  slotCount,
  withParts,
} from "../../ir/slots.js";
import { changedBy, isAssertion } from "../../ir/walk.js";

interface Entry {
  readonly stmt: Stmt;
  readonly parent: Entry | undefined;
  /** Effects inside, which live if this does. */
  owned: Entry[] | undefined;
  /** The entries of each block. */
  inner: Entry[][] | undefined;
  live: boolean;
  liveSlots: Set<number> | undefined;
}

const EFFECTS: ReadonlySet<Stmt["kind"]> = new Set(["check", "abort", "launch"]);
const GROUP_EFFECTS: ReadonlySet<Stmt["kind"]> = new Set(["barrier", "loadUniform"]);
const NOT_READERS: ReadonlySet<Stmt["kind"]> = new Set(["loop", "repeat", "par", "store", "pack"]);

function readBy(stmt: Stmt): readonly Buffer[] {
  if (stmt.kind === "copy" || stmt.kind === "move") return stmt.buffers.slice(1);
  return NOT_READERS.has(stmt.kind) ? [] : stmt.buffers;
}

class Marker {
  readonly liveBuffers: Set<Buffer> = new Set();
  private readonly assertions: Entry[] = [];
  private readonly binders: Map<Atom, Entry> = new Map();
  private readonly slots: Map<Atom, number> = new Map();
  private readonly writers: Map<Buffer, Entry[]> = new Map();
  private readonly pendingAtoms: Atom[] = [];
  private readonly pendingEntries: Entry[] = [];

  constructor(private readonly keepsChecks: boolean) {}

  /** Checks and the like are added to `owned`, and barriers to `kernel`. */
  index(stmts: readonly Stmt[], parent: Entry | undefined, owned: Entry[], kernel: Entry[]): Entry[] {
    return stmts.map((stmt) => {
      const entry: Entry = {
        stmt,
        parent,
        owned: undefined,
        inner: undefined,
        live: false,
        liveSlots: undefined,
      };
      if (stmt.kind === "prim") {
        this.binders.set(stmt.out[0], entry);
        return entry;
      }
      if (isAssertion(stmt)) this.assertions.push(entry);
      else if (EFFECTS.has(stmt.kind)) owned.push(entry);
      if (GROUP_EFFECTS.has(stmt.kind)) kernel.push(entry);
      for (const buffer of changedBy(stmt)) {
        if (!this.writers.has(buffer)) this.writers.set(buffer, []);
        this.writers.get(buffer)?.push(entry);
      }
      this.bind(entry, stmt.out, "out");
      if (stmt.blocks.length === 0) return entry;

      const own: Entry[] = (entry.owned = []);
      const owns = isSink(stmt) || (!this.keepsChecks && (stmt.kind === "par" || stmt.kind === "bucket"));
      entry.inner = stmt.blocks.map((block) => {
        this.bind(entry, block.params, "params");
        return this.index(block.stmts, entry, owns ? own : owned, stmt.kind === "kernel" ? own : kernel);
      });
      return entry;
    });
  }

  private bind(entry: Entry, vars: readonly Atom[], list: "out" | "params"): void {
    const layout = SLOT_LAYOUTS[entry.stmt.kind];
    for (let at = 0; at < vars.length; at++) {
      this.binders.set(vars[at], entry);
      if (layout && at >= layout[list][0])
        this.slots.set(vars[at], slotAt(layout[list], at, slotCount(entry.stmt, layout)));
    }
  }

  /** Marks everything that these need. */
  mark(effects: readonly Entry[], results: readonly Atom[], observed: (buffer: Buffer) => boolean): void {
    const { pendingAtoms, pendingEntries } = this;
    for (const effect of effects) pendingEntries.push(effect);
    for (const assertion of this.assertions) this.keep(assertion);
    this.need(results);
    for (const buffer of this.writers.keys()) if (observed(buffer)) this.buffer(buffer);
    for (;;) {
      const atom = pendingAtoms.pop();
      const entry = atom ? this.binders.get(atom) : pendingEntries.pop();
      if (!atom && !entry) return;
      if (entry && !entry.live) this.stmt(entry);
      if (entry && atom && entry.stmt.kind !== "prim") this.slot(entry, this.slots.get(atom));
    }
  }

  /** An operator runs only while its sink has a result. */
  private keep(assertion: Entry): void {
    this.pendingEntries.push(assertion);
    for (let around = assertion.parent; around; around = around.parent) {
      if (!isSink(around.stmt)) continue;
      const [handles, par] = [around.stmt.out, around.parent?.stmt];
      this.need(handles);
      if (par?.kind === "par")
        this.need(par.out.filter((_, k) => handles.some((v) => v === par.blocks[0].results[k])));
    }
  }

  /** With `runs`, only the fixed entries. */
  private need(atoms: readonly Atom[], runs?: Runs): void {
    const count = runs ? Math.min(atoms.length, runs[0]) : atoms.length;
    for (let at = 0; at < count; at++) if (atoms[at].kind === "var") this.pendingAtoms.push(atoms[at]);
  }

  private buffer(buffer: Buffer): void {
    if (this.liveBuffers.has(buffer)) return;
    this.liveBuffers.add(buffer);
    for (const entry of this.writers.get(buffer) ?? []) this.pendingEntries.push(entry);
  }

  private stmt(entry: Entry): void {
    const { stmt, parent, owned } = entry;
    entry.live = true;
    if (parent && !parent.live) this.pendingEntries.push(parent);
    if (stmt.kind === "prim") return this.need(stmt.args);
    const layout = SLOT_LAYOUTS[stmt.kind];
    for (const effect of owned ?? []) this.pendingEntries.push(effect);
    for (const buffer of readBy(stmt)) this.buffer(buffer);
    this.need(stmt.args, layout?.args);
    for (const block of stmt.blocks) this.need(block.results, layout?.results);
  }

  private slot(entry: Entry, slot: number | undefined): void {
    const { stmt } = entry;
    const layout = SLOT_LAYOUTS[stmt.kind];
    if (!layout || slot === undefined || entry.liveSlots?.has(slot)) return;
    (entry.liveSlots ??= new Set()).add(slot);
    const slots = slotCount(stmt, layout);
    this.need(entriesOf(stmt.args, layout.args, slot, slots));
    for (const block of stmt.blocks) this.need(entriesOf(block.results, layout.results, slot, slots));
  }
}

function swept({ stmt, inner, liveSlots }: Entry, liveBuffers: ReadonlySet<Buffer>): Stmt {
  const layout = SLOT_LAYOUTS[stmt.kind];
  if (!layout && !inner && stmt.kind !== "pack") return stmt;
  const buffers = stmt.buffers.filter((buffer) => liveBuffers.has(buffer));
  if (stmt.kind === "pack") {
    const values = partsOf(stmt).values.filter((_, slot) => liveBuffers.has(stmt.buffers[slot]));
    return withParts({ ...stmt, buffers }, { values });
  }
  const slots = layout ? slotCount(stmt, layout) : 0;
  const keep = <T>(list: readonly T[], runs?: Runs): readonly T[] =>
    runs && slots > (liveSlots?.size ?? 0)
      ? list.filter((_, at) => at < runs[0] || liveSlots?.has(slotAt(runs, at, slots)))
      : list;
  const blocks = stmt.blocks.map((block, k) => ({
    params: keep(block.params, layout?.params),
    stmts: sweep(inner?.[k] ?? [], liveBuffers),
    results: keep(block.results, layout?.results),
  }));
  return { ...stmt, out: keep(stmt.out, layout?.out), args: keep(stmt.args, layout?.args), blocks, buffers };
}

function sweep(entries: readonly Entry[], liveBuffers: ReadonlySet<Buffer>): Stmt[] {
  const kept: Stmt[] = [];
  for (const entry of entries)
    if (entry.live) kept.push(entry.stmt.kind === "prim" ? entry.stmt : swept(entry, liveBuffers));
  return kept;
}

export interface Pruning {
  /** Which buffers matter after the block has run. All do, unless this says otherwise. */
  readonly observed?: (buffer: Buffer) => boolean;
  /** Once a nest has been taken apart, a part may hold nothing but the checks of the others. */
  readonly keepsChecks?: boolean;
}

/** No variable may be bound twice in `body`. */
export function prune(body: Block, { observed = () => true, keepsChecks = false }: Pruning = {}): Block {
  const marker = new Marker(keepsChecks);
  const effects: Entry[] = [];
  const entries = marker.index(body.stmts, undefined, effects, effects);
  marker.mark(effects, body.results, observed);
  return { params: body.params, stmts: sweep(entries, marker.liveBuffers), results: body.results };
}
