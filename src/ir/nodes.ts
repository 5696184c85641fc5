// One IR serves every stage: typed A-normal form with nested blocks. A statement binds `out` from `args`
// and may hold `blocks`, so one walker, printer and simplifier work throughout. The stages differ in which
// statements they allow:
//
//   traced   control + arrays + combinators      what the reference runs
//   fused    control + arrays + par and sinks    what fusion rewrites
//   loops    control + memory + par and sinks    arrays have become flat buffers
//   kernel   control + memory + device           what the emitters print
//   plan     control + host                      what the runtime executes

import type { Op } from "./ops.js";
import { BYTES, type ScalarName, type ScalarValue, toScalar, type TypedArray } from "./scalars.js";

/** A scalar (rank 0), an array of scalars whose rows may differ in length, or a vector of `lanes` scalars. */
export interface ValueType {
  readonly type: ScalarName;
  readonly rank: number;
  readonly lanes: number;
}

/** Bound exactly once, and visible to the rest of its block. */
export interface Var extends ValueType {
  readonly kind: "var";
  readonly id: number;
}

/** With several lanes, the same value in each. */
export interface Const extends ValueType {
  readonly kind: "const";
  readonly value: ScalarValue;
}

export type Atom = Var | Const;

/**
 * A mutable variable that holds flat memory. It has no scope. `local` memory is shared by a work-group and
 * has `size` elements; a `register` is one scalar private to a thread, at index 0, and starts as zero.
 */
export interface Buffer {
  readonly id: number;
  readonly type: ScalarName;
  readonly space: "global" | "local" | "register";
  readonly size: number;
}

export interface Block {
  readonly params: readonly Var[];
  readonly stmts: readonly Stmt[];
  readonly results: readonly Atom[];
}

/** The message of a failed check: `text` with the check's values between its pieces. */
export interface Failure {
  readonly text: readonly string[];
  readonly site: string;
  /** The user's own `assert`, which runs even if nothing needs the value that it guards. */
  readonly asserted?: boolean;
  /** What ran out, if the program is not at fault. For a group, the value is how many threads would fit. */
  readonly lacks?: "memory" | "memory for a group";
}

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly out: readonly Var[];
  readonly args: readonly Atom[];
  readonly blocks: readonly Block[];
  readonly buffers: readonly Buffer[];
  /** Where the user wrote it. site.ts has the form. */
  readonly site?: string;
  /** A reason, for `explain`, why this costs more than it looks. */
  readonly limit?: string;
}

/** Once arrays are buffers, a loop lists those of its state, and says whether their sizes may change. */
interface ArrayState {
  readonly resizes?: boolean;
}

export type ControlStmt =
  | (Node<"prim"> & { readonly op: Op })
  /** args: values. Gives them other names. It lets a pass edit code in place, and every rewriter dissolves it. */
  | Node<"alias">
  /** args: test, then up to four i32 values for the message. Later statements may rely on the test. */
  | (Node<"check"> & { readonly failure: Failure })
  /** args: test. blocks: then, else. The branches of a `version` compute the same, and are built apart. */
  | (Node<"if"> & { readonly version?: "by threshold" | "by size" | "rarely" })
  /** args: count, ...state. blocks: (index, ...state) → state. A count below 1 runs nothing. */
  | (Node<"loop"> & ArrayState)
  /**
   * args: state. blocks: (...state) → (again, ...state). Runs once, then for as long as `again` holds.
   * A round in which it fails gives the state back as it was. So a finished vector lane needs no mask, and an
   * emitter may leave the loop as soon as it has the test. The last `inStep` of the state are exempt: they move on in
   * every round, and mean nothing afterwards.
   */
  | (Node<"repeat"> & ArrayState & { readonly inStep?: number });

/** None of these checks its indices or sizes: a `check` before it does. */
export type ArrayStmt =
  /** args: array, index. Gives a scalar or a row. */
  | Node<"index">
  /** args: array. */
  | Node<"length">
  /** args: array, value, ...indices. The array is rectangular and the value has the shape of its place. */
  | Node<"update">
  /** args: array of rank 2 or more. out: its rows joined, and their length + 1 offsets from 0. */
  | Node<"flat">
  /**
   * args: array, then for each inner level the size to report where there are no rows to measure.
   * out: the array, then the size of each inner level. Fails, with two of the lengths, if rows differ.
   */
  | (Node<"rectangle"> & { readonly failure: Failure })
  /** A constant array of rank 1. */
  | (Node<"literal"> & { readonly data: TypedArray })
  /**
   * A stable counting sort. args: length, ...arrays of rank 1. blocks: (index) → an i32 key from 0 up to
   * `buckets`. out: the arrays, ordered by key.
   */
  | (Node<"bucket"> & { readonly buckets: number })
  /** args: the elements, which are scalars, or rows of one constant shape. */
  | Node<"list">
  /** args: length. An array of rank 1 whose elements are written before they are read. It takes no time to make. */
  | Node<"blank">
  /** Values that are never read, for the branch of an `if` that has none to give. */
  | Node<"placeholder">;

/** What the tracer has yet to find out about an operator: all its laws, or only whether its neutral element is. */
interface Untried {
  readonly untried?: "laws" | "neutral";
}

/**
 * Each works on k arrays of one length at once, the fields of a tuple. An operator block is
 * (...left, ...right) → k values, which are rows when the arrays have rank 2 or more.
 */
export type CombinatorStmt =
  /** args: length. blocks: (index) → elements. */
  | Node<"tabulate">
  /** args: length, ...neutral, ...arrays. blocks: operator. */
  | (Node<"reduce"> & Untried & { readonly commutative: boolean })
  /** args: length, ...neutral, ...arrays. blocks: operator. */
  | (Node<"scan"> & Untried & { readonly exclusive: boolean })
  /** args: length, flags, ...arrays. out: the number kept, ...arrays. */
  | Node<"filter">
  /** args: length, indices, ...targets, ...values. Rows of targets and values have one shape. */
  | Node<"scatter">
  /**
   * args: length, indices, ...neutral, ...targets, ...values. blocks: operator. Rows of targets, of values
   * and of the operator's results have one shape. The neutral element is no part of the meaning, and may be
   * folded in only if it is `harmless`.
   */
  | (Node<"reduceByIndex"> & Untried & { readonly harmless: boolean });

/**
 * `par` is the one parallel statement. Sinks stand directly in its body and say what becomes of each
 * iteration's values. A sink's `out` are handles: the body returns them, and `par` binds their final values.
 * Sink operators take scalars; neutral elements, targets, starts and limits come from outside the `par`.
 */
export type ParallelStmt =
  /**
   * args: count, never negative. blocks: (index) → handles. With `tasks`, each iteration is already one
   * thread's share of some work: it is not split further, nor made a vector lane. `vectors` asks for that
   * many vectors of iterations at a time, and `lean` for little code, as it seldom runs.
   * buffers: those that several iterations `accumulate` into.
   */
  | (Node<"par"> & { readonly tasks?: boolean; readonly vectors?: number; readonly lean?: boolean })
  /** args: ...neutral, ...values. blocks: operator. */
  | (Node<"fold"> & { readonly commutative: boolean })
  /**
   * args: ...start, ...neutral, ...values. blocks: operator. out: ...inclusive, ...exclusive, which are
   * ordinary values. Its inputs, and the flag of a compaction beside it, depend on no other `prefix`.
   */
  | Node<"prefix">
  /** args: value. */
  | Node<"collect">
  /** args: flag, ...values. out: count, ...arrays. */
  | Node<"compact">
  /** args: index, ...targets, ...values, which may be rows. Skips an index out of range. */
  | Node<"place">
  /** As `place`. args: index, ...neutral, ...targets, ...values. blocks: operator, for each scalar of a row. */
  | Node<"combine">
  /** `compact` into buffers. args: from, limit, flag, ...values. out: the position after the last. */
  | Node<"pack">
  /**
   * `combine` into buffers, at any depth and with an index in range. args: from, bins, index, ...neutral,
   * ...values. blocks: operator.
   */
  | Node<"accumulate">;

export type MemoryStmt =
  /**
   * args: count. buffers: the one that gets new memory, of unknown contents and at least one element. If it is
   * `forPack`, the count is only the most that the `pack` after it could keep.
   */
  | (Node<"alloc"> & { readonly forPack?: boolean })
  /**
   * args: count. buffers: arrays that all the rows of a map share. out: where this row's `count` elements start
   * in them. It stands only between `expand` and `distribute`.
   */
  | Node<"region">
  /** args: count. buffers: to, from. `to` gets memory of its own with the first `count` elements. */
  | Node<"copy">
  /** args: count. buffers: to, from. As `copy`, but `from` is dead and gives its memory up. */
  | Node<"move">
  /** buffers: the one that gets `data`. Host only. */
  | (Node<"constant"> & { readonly data: TypedArray })
  /**
   * args: index, never negative. Reads element index + offset. A vector result reads consecutive elements
   * if the index is a scalar, and gathers if it is a vector.
   */
  | (Node<"load"> & { readonly offset: number })
  /** args: index, value, and perhaps a mask if the index is a vector. Lanes are stored in order. */
  | (Node<"store"> & { readonly offset: number; readonly contested?: boolean });

export type LaneOp = "splat" | "build" | "extract" | "shuffle" | "any" | "all" | "count";
/** `poll` is a cheap `load`, which need see another thread's store only some time after it. */
export type AtomicOp =
  "load" | "poll" | "add" | "min" | "max" | "and" | "or" | "xor" | "exchange" | "compareExchange";

export type DeviceStmt =
  | (Node<"builtin"> & { readonly name: "groupId" | "groupCount" | "localId" })
  /**
   * `splat` a scalar; `build` from one scalar a lane; `extract` lane pick[0]; `shuffle` two vectors, where
   * `pick` indexes their lanes joined; `any`, `all` and `count` (an i32) of a bool vector.
   */
  | (Node<"lanes"> & { readonly op: LaneOp; readonly pick: readonly number[] })
  /** args: index, mask, vector. Stores the chosen lanes side by side, and may spoil the rest of a vector. */
  | Node<"storePacked">
  /**
   * args: index, ...operands. out: the old value. `compareExchange` takes (expected, new), may fail
   * spuriously, and also gives whether it stored. Buffers hold i32 or u32, or f32 seen as u32 bits.
   */
  | (Node<"atomic"> & { readonly op: AtomicOp })
  /** Waits for the whole group, and orders its local memory. */
  | Node<"barrier">
  /** Reads element 0 of a local i32 buffer between two barriers. Barriers may depend on the result. */
  | Node<"loadUniform">
  /** args: what `out` gets if the block aborts. blocks: () → values. Holds no barrier and no other guard. */
  | Node<"guard">
  /** Leaves the enclosing guard. */
  | Node<"abort">;

/** Whether a kernel takes the status buffer, and whether it may record a failure there. */
export type StatusUse = "none" | "read" | "written";

export type HostStmt =
  /** A `launch` whose kernel still stands in place. args: groups, work. blocks: the kernel's body. */
  | (Node<"kernel"> & { readonly groupSize: number; readonly label: string; readonly summary: string })
  /** args: groups, work (an f64 estimate, in operations), ...scalars. buffers: as the kernel's draft lists them. */
  | (Node<"launch"> & { readonly kernel: number })
  /** The link stage adds these four. plan.ts says what the step of each name does. */
  | (Node<"dispatch"> & { readonly status: StatusUse })
  | Node<"status">
  | Node<"own">
  | Node<"zeros">
  /** Waits for the device and reads element 0 of the buffer. */
  | Node<"read">
  /** out: two f64s, the bytes that `memoryLimit` still allows and those of the device's largest buffer. */
  | Node<"room">
  /** The buffers are dead; they may hold no memory. */
  | Node<"free">;

export type Stmt =
  ControlStmt | ArrayStmt | CombinatorStmt | ParallelStmt | MemoryStmt | DeviceStmt | HostStmt;
export type StmtOf<Kind extends Stmt["kind"]> = Extract<Stmt, { readonly kind: Kind }>;
export type Par = StmtOf<"par">;

// The ESM and CommonJS copies of the package share one counter, as one may compile what the other traced.
const ids: { next: number } = ((globalThis as Record<symbol, { next: number }>)[Symbol.for("kenaz.ids")] ??= {
  next: 0,
});

export function newVar(type: ScalarName, rank: number = 0, lanes: number = 1): Var {
  return { kind: "var", id: ids.next++, type, rank, lanes };
}

export const varLike = (like: ValueType): Var => newVar(like.type, like.rank, like.lanes);

export function newBuffer(type: ScalarName, space: Buffer["space"] = "global", size: number = 1): Buffer {
  return { id: ids.next++, type, space, size };
}

export function constant(type: ScalarName, value: ScalarValue, lanes: number = 1): Const {
  return { kind: "const", type, rank: 0, lanes, value: toScalar(type, value) };
}

export const int = (value: number): Const => constant("i32", value);
export const real = (value: number): Const => constant("f32", value);
export const zeroLike = (like: ValueType): Const => constant(like.type, 0, like.lanes);
export const TRUE: Const = constant("bool", true);
export const FALSE: Const = constant("bool", false);

export function sameAtom(a: Atom, b: Atom): boolean {
  if (a.kind === "var" || b.kind === "var") return a === b;
  return a.type === b.type && a.lanes === b.lanes && Object.is(a.value, b.value);
}

/** Splits a list into `count` runs of equal length. */
export function splitEvenly<T>(items: readonly T[], count: number): T[][] {
  const size = items.length / count;
  return Array.from({ length: count }, (_, k) => items.slice(k * size, (k + 1) * size));
}

/** Of one element from each of these. */
export const bytesPerElement = (buffers: readonly Buffer[]): number =>
  buffers.reduce((sum, { type }) => sum + BYTES[type], 0);
