// The statements that take an operator. Floats are combined in runs, so that rounding errors stay small.

import { splitEvenly, type StmtOf } from "../ir/nodes.js";
import { maySkipNaN } from "../ir/operators.js";
import { isFloat } from "../ir/scalars.js";
import { lineOf } from "../ir/site.js";
import { allocate, List, type Value } from "./list.js";
import { type Machine, rowReader, type Step } from "./machine.js";
import { type Field, fromField, toField } from "./observe.js";

type Fold = StmtOf<"reduce" | "scan" | "reduceByIndex">;
/** The fields of one element. */
type Element = readonly Value[];
type Operator = (left: Element, right: Element) => Element;

const REDUCE_RUN = 128;
const SCAN_RUN = 2048;

const runLength = (stmt: Fold, forFloats: number): number =>
  stmt.out.some((field) => isFloat(field.type)) ? forFloats : Infinity;

function operatorOf(stmt: Fold, m: Machine): Operator {
  const { params, results, run } = m.compile(stmt.blocks[0]);
  return (left, right) => {
    m.write(params, left);
    m.write(params, right, left.length);
    run();
    return m.read(results);
  };
}

const elementsOf = (stmt: Fold, arrays: readonly Value[]): ((i: number) => Element) =>
  rowReader(stmt.args.slice(stmt.args.length - arrays.length), arrays as List[]);

function show(
  stmt: Fold,
  m: Machine,
  operator: Operator,
  neutral: Element,
  length: number,
  at: (i: number) => Element,
): void {
  const observer = m.onOperator;
  if (!observer) return;
  const types = stmt.blocks[0].results;
  const fields = (element: Element): Field[] => element.map((value, k) => toField(value, types[k]));
  m.onOperator = undefined;
  observer({
    stmt,
    kind: stmt.kind,
    site: lineOf(stmt.site ?? ""),
    commutative: stmt.kind === "reduce" ? stmt.commutative : stmt.kind === "reduceByIndex",
    types,
    neutral: fields(neutral),
    length,
    element: (i) => fields(at(i)),
    apply: (left, right) => fields(operator(left.map(fromField), right.map(fromField))),
  });
  m.onOperator = observer;
}

/** Makes the total of a run's first element. */
const starter = (stmt: Fold, operator: Operator, neutral: Element): ((element: Element) => Element) =>
  maySkipNaN(stmt.blocks[0]) && (stmt.kind !== "reduceByIndex" || stmt.harmless)
    ? (element) => operator(neutral, element)
    : (element) => element;

export function reduce(stmt: StmtOf<"reduce">, m: Machine): Step {
  const [operator, run] = [operatorOf(stmt, m), runLength(stmt, REDUCE_RUN)];
  return m.step(stmt, ([count, ...rest]) => {
    const [neutral, arrays] = splitEvenly(rest, 2);
    const at = elementsOf(stmt, arrays);
    show(stmt, m, operator, neutral, count as number, at);
    const alone = starter(stmt, operator, neutral);
    const combine = (from: number, to: number): Element => {
      if (to - from > run) {
        const middle = (from + to) >>> 1;
        return operator(combine(from, middle), combine(middle, to));
      }
      let total = from === 0 ? neutral : alone(at(from));
      for (let i = from === 0 ? 0 : from + 1; i < to; i++) total = operator(total, at(i));
      return total;
    };
    return combine(0, count as number);
  });
}

export function scan(stmt: StmtOf<"scan">, m: Machine): Step {
  const [operator, run] = [operatorOf(stmt, m), runLength(stmt, SCAN_RUN)];
  return m.step(stmt, ([count, ...rest]) => {
    const [neutral, arrays] = splitEvenly(rest, 2);
    const at = elementsOf(stmt, arrays);
    show(stmt, m, operator, neutral, count as number, at);
    const out = stmt.out.map((array) => allocate(array, count as number));
    const alone = starter(stmt, operator, neutral);
    // `total` is `earlierRuns` combined with `thisRun`.
    let [total, earlierRuns, thisRun]: Element[] = [neutral, neutral, neutral];
    for (let i = 0; i < (count as number); i++) {
      const before = total;
      if (i < run) total = operator(total, at(i));
      else {
        if (i % run === 0) [earlierRuns, thisRun] = [total, alone(at(i))];
        else thisRun = operator(thisRun, at(i));
        total = operator(earlierRuns, thisRun);
      }
      const shown = stmt.exclusive ? before : total;
      for (let k = 0; k < out.length; k++) out[k][i] = shown[k];
    }
    return out.map((items) => new List(items));
  });
}

export function reduceByIndex(stmt: StmtOf<"reduceByIndex">, m: Machine): Step {
  const operator = operatorOf(stmt, m);
  return m.step(stmt, ([count, indices, ...rest]) => {
    const [neutral, targets, values] = splitEvenly(rest, 3);
    const bins = targets.map((target) => (target as List).items().slice());
    const out = bins.map((items) => new List(items));
    const [binAt, valueAt] = [elementsOf(stmt, out), elementsOf(stmt, values)];
    const binOf = (i: number): number => (indices as List).at(i) as number;
    const inRange = new Int32Array(count as number);
    let kept = 0;
    for (let i = 0; i < inRange.length; i++)
      if (binOf(i) >= 0 && binOf(i) < out[0].length) inRange[kept++] = i;
    show(stmt, m, operator, neutral, kept, (k) => valueAt(inRange[k]));
    const addTo = (bin: number, element: Element): void =>
      operator(binAt(bin), element).forEach((field, k) => (bins[k][bin] = field));
    // A bin takes its first run one by one. Later elements gather in totals of 1, 2, 4 and so on.
    const run = runLength(stmt, REDUCE_RUN);
    const counts = kept > run ? new Int32Array(out[0].length) : undefined;
    const alone = starter(stmt, operator, neutral);
    const totals = new Map<number, Element[]>();
    for (const i of inRange.subarray(0, kept)) {
      const bin = binOf(i);
      const seen = counts ? ++counts[bin] : 1;
      if (seen <= run) {
        addTo(bin, valueAt(i));
        continue;
      }
      const stack = totals.get(bin) ?? (totals.set(bin, []).get(bin) as Element[]);
      let total = alone(valueAt(i));
      for (let pairs = seen - run; pairs % 2 === 0; pairs /= 2)
        total = operator(stack.pop() as Element, total);
      stack.push(total);
    }
    for (const [bin, stack] of totals)
      addTo(
        bin,
        stack.reduceRight((later, earlier) => operator(earlier, later)),
      );
    return out;
  });
}
