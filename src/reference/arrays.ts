// The statements that make, read and rearrange arrays.

import { ProgramError } from "../errors.js";
import { describeFailure } from "../ir/failure.js";
import type { Atom, Block, StmtOf, ValueType, Var } from "../ir/nodes.js";
import { MAX_SIZE } from "../ir/scalars.js";
import { usedBy } from "../ir/walk.js";
import { allocate, List, type Value } from "./list.js";
import { holdsBools, type Machine, type Step } from "./machine.js";
import { toField } from "./observe.js";

export function checkCount(count: number, site: string = ""): void {
  if (count <= MAX_SIZE) return;
  const text = ["", ` elements are more than the ${MAX_SIZE} (2^31 - 1) that an array can hold.`];
  throw new ProgramError(describeFailure({ text, site }, [count]));
}

export function index(stmt: StmtOf<"index">, m: Machine): Step {
  const [out, array, at] = m.placesOf([...stmt.out, ...stmt.args]);
  const r = m.registers;
  if (holdsBools(stmt.args[0])) return () => void (r[out] = Boolean((r[array] as List).at(r[at] as number)));
  return () => void (r[out] = (r[array] as List).at(r[at] as number));
}

export function length(stmt: StmtOf<"length">, m: Machine): Step {
  return m.step(stmt, ([array]) => [(array as List).length]);
}

export function update(stmt: StmtOf<"update">, m: Machine): Step {
  const put = (array: List, value: Value, [first, ...rest]: number[]): List =>
    array.with(first, rest.length > 0 ? put(array.at(first) as List, value, rest) : value);
  return m.step(stmt, ([array, value, ...indices]) => [put(array as List, value, indices as number[])]);
}

export function literal(stmt: StmtOf<"literal">, m: Machine): Step {
  const array = new List(stmt.data);
  return m.step(stmt, () => [array]);
}

/** The leading sizes of `array` that are the same on every run of the block that makes it. */
function steadySizes(block: Block, array: Atom, outside: readonly Atom[]): Atom[] {
  const maker = block.stmts.find((stmt) => stmt.kind === "tabulate" && stmt.out.includes(array as Var));
  if (!maker || (maker.args[0].kind === "var" && !outside.includes(maker.args[0]))) return [];
  const [body] = maker.blocks;
  return [maker.args[0], ...steadySizes(body, body.results[maker.out.indexOf(array as Var)], outside)];
}

export function tabulate(stmt: StmtOf<"tabulate">, m: Machine): Step {
  const { params, results, run } = m.compile(stmt.blocks[0]);
  const r = m.registers;
  const [body] = stmt.blocks;
  const rows = body.results.filter((result) => result.rank > 0);
  const shapes = rows.map((row) => m.placesOf(steadySizes(body, row, usedBy(stmt))));
  return m.step(stmt, ([count]) => {
    // An array that is too large is refused before it fills the memory.
    for (const shape of shapes) {
      checkCount(
        m.read<number>(shape).reduce((total, size) => total * Math.max(size, 0), count as number),
        stmt.site,
      );
    }
    const arrays = stmt.out.map((array) => allocate(array, count as number));
    for (let i = 0; i < (count as number); i++) {
      r[params[0]] = i;
      run();
      for (let k = 0; k < arrays.length; k++) arrays[k][i] = r[results[k]];
    }
    return arrays.map((items) => new List(items));
  });
}

export function flat(stmt: StmtOf<"flat">, m: Machine): Step {
  return m.step(stmt, ([array]) => {
    const rows = (array as List).items() as List[];
    const offsets = allocate(stmt.out[1], rows.length + 1);
    const count = rows.reduce((sum, row) => sum + row.length, 0);
    checkCount(count, stmt.site);
    const joined = allocate(stmt.out[0], count);
    let end = (offsets[0] = 0);
    rows.forEach((row, i) => {
      for (let j = 0; j < row.length; j++) joined[end++] = row.at(j);
      offsets[i + 1] = end;
    });
    return [new List(joined), new List(offsets)];
  });
}

export function rectangle(stmt: StmtOf<"rectangle">, m: Machine): Step {
  return m.step(stmt, ([array, ...declared]) => {
    const sizes: number[] = [];
    const visit = (rows: List, level: number): void => {
      for (let i = 0; level < declared.length && i < rows.length; i++) {
        const row = rows.at(i) as List;
        if ((sizes[level] ??= row.length) !== row.length) {
          throw new ProgramError(describeFailure(stmt.failure, [sizes[level], row.length]));
        }
        visit(row, level + 1);
      }
    };
    visit(array as List, 0);
    return [array, ...declared.map((size, level) => sizes[level] ?? size)];
  });
}

/** The elements of each array at the first `count` of `sources`. */
function pick(
  like: readonly ValueType[],
  arrays: readonly Value[],
  sources: Int32Array,
  count: number,
): List[] {
  return (arrays as List[]).map((array, k) => {
    const picked = allocate(like[k], count);
    for (let i = 0; i < count; i++) picked[i] = array.at(sources[i]);
    return new List(picked);
  });
}

export function filter(stmt: StmtOf<"filter">, m: Machine): Step {
  return m.step(stmt, ([count, flags, ...arrays]) => {
    const sources = new Int32Array(count as number);
    let kept = 0;
    for (let i = 0; i < sources.length; i++) if ((flags as List).at(i)) sources[kept++] = i;
    return [kept, ...pick(stmt.out.slice(1), arrays, sources, kept)];
  });
}

export function bucket(stmt: StmtOf<"bucket">, m: Machine): Step {
  const { params, results, run } = m.compile(stmt.blocks[0]);
  return m.step(stmt, ([count, ...arrays]) => {
    const keys = new Int32Array(count as number);
    const next = new Int32Array(stmt.buckets + 1);
    for (let i = 0; i < keys.length; i++) {
      m.registers[params[0]] = i;
      run();
      keys[i] = m.registers[results[0]] as number;
      next[keys[i] + 1]++;
    }
    for (let key = 1; key < stmt.buckets; key++) next[key] += next[key - 1];
    const sources = new Int32Array(keys.length);
    for (let i = 0; i < keys.length; i++) sources[next[keys[i]]++] = i;
    return pick(stmt.out, arrays, sources, keys.length);
  });
}

/** Each index in range that comes more than once, with the positions at which it does. */
function collisionsIn(indices: List, count: number, length: number): [number, number[]][] {
  const positions = new Map<number, number[]>();
  for (let i = 0; i < count; i++) {
    const at = indices.at(i) as number;
    if (at < 0 || at >= length) continue;
    const earlier = positions.get(at);
    if (earlier) earlier.push(i);
    else positions.set(at, [i]);
  }
  return [...positions].filter(([, found]) => found.length > 1);
}

export function scatter(stmt: StmtOf<"scatter">, m: Machine): Step {
  return m.step(stmt, ([count, indices, ...arrays]) =>
    stmt.out.map((_, k) => {
      const target = (arrays[k] as List).items().slice();
      const values = arrays[stmt.out.length + k] as List;
      for (let i = 0; i < (count as number); i++) {
        const at = (indices as List).at(i) as number;
        if (at >= 0 && at < target.length) target[at] = values.at(i);
      }
      if (m.onCollision) {
        for (const [at, positions] of collisionsIn(indices as List, count as number, target.length)) {
          const kept = m.onCollision(positions.map((i) => toField(values.at(i), stmt.out[k])));
          target[at] = values.at(positions[kept]);
        }
      }
      return new List(target);
    }),
  );
}
