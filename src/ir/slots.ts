// Many statements carry several values side by side: the states of a loop, the fields of a fold. Each is a
// slot. Every list of such a statement has some fixed entries, and then runs with one entry for each slot.

import { splitEvenly, type Atom, type Block, type Stmt } from "./nodes.js";

/** How many entries are fixed, and how many runs follow them. */
export type Runs = readonly [fixed: number, runs: number];

export interface SlotLayout {
  readonly out: Runs;
  readonly args: Runs;
  readonly params: Runs;
  readonly results: Runs;
}

const ALL_FIXED: Runs = [Infinity, 0];
const ONE_RUN: Runs = [0, 1];
const NO_BLOCK = { params: ALL_FIXED, results: ALL_FIXED };
const OPERATOR = { params: [0, 2], results: ONE_RUN } as const;

export const SLOT_LAYOUTS: Readonly<Partial<Record<Stmt["kind"], SlotLayout>>> = {
  if: { out: ONE_RUN, args: ALL_FIXED, params: ALL_FIXED, results: ONE_RUN },
  alias: { out: ONE_RUN, args: ONE_RUN, ...NO_BLOCK },
  loop: { out: ONE_RUN, args: [1, 1], params: [1, 1], results: ONE_RUN },
  repeat: { out: ONE_RUN, args: ONE_RUN, params: ONE_RUN, results: [1, 1] },
  guard: { out: ONE_RUN, args: ONE_RUN, params: ALL_FIXED, results: ONE_RUN },
  par: { out: ONE_RUN, args: ALL_FIXED, params: ALL_FIXED, results: ONE_RUN },
  bucket: { out: ONE_RUN, args: [1, 1], ...NO_BLOCK },
  placeholder: { out: ONE_RUN, args: ALL_FIXED, ...NO_BLOCK },
  fold: { out: ONE_RUN, args: [0, 2], ...OPERATOR },
  prefix: { out: [0, 2], args: [0, 3], ...OPERATOR },
  compact: { out: [1, 1], args: [1, 1], ...NO_BLOCK },
  place: { out: ONE_RUN, args: [1, 2], ...NO_BLOCK },
  combine: { out: ONE_RUN, args: [1, 3], ...OPERATOR },
};

export function slotCount(stmt: Stmt, layout: SlotLayout): number {
  return (stmt.out.length - layout.out[0]) / layout.out[1];
}

/** The slot of entry `at`, or -1 if the entry is fixed. */
export const slotAt = ([fixed]: Runs, at: number, slots: number): number =>
  at < fixed ? -1 : (at - fixed) % slots;

export function entriesOf<T>(list: readonly T[], [fixed, runs]: Runs, slot: number, slots: number): T[] {
  const entries: T[] = [];
  for (let run = 0; run < runs; run++) entries.push(list[fixed + run * slots + slot]);
  return entries;
}

const SINKS: ReadonlySet<Stmt["kind"]> = new Set([
  "fold",
  "prefix",
  "collect",
  "compact",
  "place",
  "combine",
  "pack",
  "accumulate",
]);

export const isSink = (stmt: Stmt): boolean => SINKS.has(stmt.kind);

/** The arguments that a statement has one of. nodes.ts says what each means for each kind. */
type SingleName = "count" | "flags" | "indices" | "flag" | "index" | "from" | "limit" | "bins";
/** The arguments that it has one of for each slot. */
type RunName = "start" | "neutral" | "targets" | "values";

/** A sink's arguments by name. A run that its kind lacks is empty, and a single one is undefined. */
export type SinkParts = Readonly<
  Record<SingleName, Atom> & Record<RunName, readonly Atom[]> & { operator: Block }
>;

type ArgNames = readonly [singles: readonly SingleName[], runs: readonly RunName[]];

const SINK_ARGS: Readonly<Partial<Record<Stmt["kind"], ArgNames>>> = {
  fold: [[], ["neutral", "values"]],
  prefix: [[], ["start", "neutral", "values"]],
  collect: [[], ["values"]],
  compact: [["flag"], ["values"]],
  place: [["index"], ["targets", "values"]],
  combine: [["index"], ["neutral", "targets", "values"]],
  pack: [["from", "limit", "flag"], ["values"]],
  accumulate: [
    ["from", "bins", "index"],
    ["neutral", "values"],
  ],
  tabulate: [["count"], []],
  reduce: [["count"], ["neutral", "values"]],
  scan: [["count"], ["neutral", "values"]],
  filter: [["count", "flags"], ["values"]],
  scatter: [
    ["count", "indices"],
    ["targets", "values"],
  ],
  reduceByIndex: [
    ["count", "indices"],
    ["neutral", "targets", "values"],
  ],
};

const argNamesOf = ({ kind }: Stmt): ArgNames => SINK_ARGS[kind] ?? [[], []];

/** Of a sink or a combinator. `args` may be the statement's own, rewritten. */
export function partsOf(stmt: Stmt, args: readonly Atom[] = stmt.args): SinkParts {
  const [singles, runs] = argNamesOf(stmt);
  const parts: Record<string, unknown> = {
    start: [],
    neutral: [],
    targets: [],
    values: [],
    operator: stmt.blocks[0],
  };
  singles.forEach((name, k) => (parts[name] = args[k]));
  splitEvenly(args.slice(singles.length), runs.length).forEach((run, k) => (parts[runs[k]] = run));
  return parts as SinkParts;
}

/** The sink with some of its arguments replaced. */
export function withParts<S extends Stmt>(sink: S, changes: Partial<Omit<SinkParts, "operator">>): S {
  const [singles, runs] = argNamesOf(sink);
  const parts = { ...partsOf(sink), ...changes };
  return { ...sink, args: [...singles, ...runs].flatMap((name) => parts[name]) };
}

/** The sinks that stand directly in a `par`'s body. */
export const sinksOf = (par: Stmt): Stmt[] => par.blocks[0].stmts.filter(isSink);

export const hasSink = (par: Stmt, ...kinds: Stmt["kind"][]): boolean =>
  par.blocks[0].stmts.some((stmt) => kinds.includes(stmt.kind));

/** The statement in a `par`'s body that makes each of its results. */
export function sinksByResult(par: Stmt): Stmt[] {
  const [body] = par.blocks;
  const sinks = new Map<Atom, Stmt>();
  for (const stmt of body.stmts) if (isSink(stmt)) stmt.out.forEach((v) => sinks.set(v, stmt));
  return body.results.map((handle) => sinks.get(handle) as Stmt);
}
