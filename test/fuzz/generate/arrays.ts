// Rules for arrays and ragged arrays.

import { code, commas, tableOf, text, type Expr, type Part } from "../syntax.js";
import { array, BOOL, fits, fixed, I32, isRegular, ragged, sizeFits, tuple, upTo, volume } from "../types.js";
import type { ArrayType, RaggedType, Size } from "../types.js";
import { chooseExactSize, chooseNumber, chooseRagged, chooseSize, chooseSource } from "./choose.js";
import { existing } from "./general.js";
import { atSomeIndex } from "./indexing.js";
import { allPairs, matrixProduct, stencil } from "./nests.js";
import { admitted, chooseOperator, foldOptions, operatorArguments } from "./operators.js";
import { scalarValue } from "./scalars.js";
import { use, type Rule, type Rules, type Scope } from "./scope.js";
import { countedFilter } from "./witnesses.js";

function lengthOf(scope: Scope, size: Size): Part[] {
  if (size.exact) return [size.exact];
  return text`${scope.make(I32, 0.1)}.${scope.dares() ? "rem" : "mod"}(${size.most + 1})`;
}

const tabulated = (scope: Scope, type: ArrayType): Expr =>
  code(
    type,
  )`tabulate(${lengthOf(scope, type.size)}, ${scope.overIndices(type.size, (s) => s.make(type.element))})`;

function mapOver(scope: Scope, source: Expr, type: ArrayType | RaggedType, share: number): Expr {
  const body = scope.overElements(source, (inner) => inner.make(type.element, share));
  return code(type)`${source}.${type.kind === "ragged" ? "mapRagged" : "map"}(${body})`;
}

const mapped = (scope: Scope, type: ArrayType | RaggedType): Expr =>
  mapOver(scope, chooseSource(scope, type.size, 0.35), type, 0.65);

export function arrayLeaf(scope: Scope, type: ArrayType | RaggedType): Expr {
  const known = existing(scope, type);
  if (known) return known;
  const sources = scope.state.names.filter(
    (name) => "size" in name.type && sizeFits(name.type.size, type.size),
  );
  if (sources.length > 0 && scope.random.chance(0.8))
    return mapOver(scope, use(scope.random.recent(sources)), type, 0);
  if (type.kind === "array") return tabulated(scope, type);
  return mapOver(scope, code(array(type.size, I32))`iota(${lengthOf(scope, type.size)})`, type, 0);
}

const zipped: Rule<ArrayType> = (scope, type) => {
  if (!type.size.exact) return undefined;
  const sizes = [type.size, scope.dares() ? upTo(type.size.most) : type.size];
  const sources = sizes.map((size) => chooseSource(scope, size, 0.2));
  const pair = tuple(...sources.map((source) => (source.type as ArrayType).element));
  return mapOver(scope, code(array(type.size, pair))`zip(${commas(sources)})`, type, 0.6);
};

const unzipped: Rule<ArrayType> = (scope, type) =>
  code(type)`unzip(${scope.make(array(type.size, tuple(type.element, chooseNumber(scope))))})[0]`;

const replicated: Rule<ArrayType> = (scope, type) =>
  code(type)`replicate(${lengthOf(scope, type.size)}, ${scope.make(type.element)})`;

const listed: Rule<ArrayType> = (scope, type) => {
  const { size, element } = type;
  const length = size.exact ? size.most : Math.min(size.most, scope.random.between(1, 4));
  if (length < 1 || length > 5 || !sizeFits(fixed(length), size)) return undefined;
  if (element.kind === "scalar" && scope.random.chance(0.4)) {
    const values = Array.from({ length }, () => scalarValue(scope.random, element, scope.setting.inexact));
    return code(type)`${tableOf(element.name, values)}`;
  }
  return code(type)`arrayOf(${commas(Array.from({ length }, () => scope.make(element, 1 / length)))})`;
};

const reordered: Rule<ArrayType> = (scope, type) =>
  scope.random.chance(0.5)
    ? code(type)`${scope.make(type)}.reverse()`
    : code(type)`${scope.make(type, 0.9)}.rotate(${scope.make(I32, 0.1)})`;

const sorted: Rule<ArrayType> = (scope, type) => {
  if (volume(type) * 6 > scope.room) return undefined;
  const { element } = type;
  const source = scope.make(type, 0.7);
  if (element.kind === "scalar" && element.name !== "bool" && scope.random.chance(0.5))
    return code(type)`${source}.sort()`;
  const item = scope.fresh(element);
  const key = scope.repeated(type.size.most).knowing(item).make(chooseNumber(scope), 0.2);
  return code(type)`${source}.sortBy((${item.code}) => ${key})`;
};

const transposed: Rule<ArrayType> = (scope, type) => {
  const { size, element: row } = type;
  if (row.kind !== "array" || !isRegular(array(size, row.element))) return undefined;
  return code(type)`${scope.make(array(row.size, array(size, row.element)))}.transpose()`;
};

const reshaped: Rule<ArrayType> = (scope, type) => {
  const { size, element: row } = type;
  if (row.kind !== "array" || !size.exact || !row.size.exact) return undefined;
  const all = { most: size.most * row.size.most, exact: `${size.exact}.mul(${row.size.exact})` };
  return code(type)`${scope.make(array(all, row.element))}.unflat(${size.exact}, ${row.size.exact})`;
};

const scanned: Rule<ArrayType> = (scope, type) => {
  if (!isRegular(type.element)) return undefined;
  const operator = chooseOperator(scope, type.element, { count: type.size.most, commutes: false });
  const options = foldOptions(scope, scope.random.chance(0.35) && "exclusive");
  const values = admitted(operator, scope.make(array(type.size, operator.input)));
  return code(type)`${values}.scan(${operatorArguments(operator)}${options})`;
};

/** Indices of which a few fall outside `target`. */
const spread = (indices: Expr, target: string): Part[] =>
  text`${indices}.map((i) => i.mod(${target}.length.add(2)).sub(1))`;

/** Writes never collide, or else equal indices get equal values. */
const scattered: Rule<ArrayType> = (scope, type) => {
  if (!isRegular(type.element)) return undefined;
  const size = chooseExactSize(scope, scope.room / volume(type.element));
  return scope.bind(type, scope.make(type, 0.35), (inner, { code: target }) => {
    if (inner.random.chance(0.3)) {
      const values = inner.overIndices(upTo(size.most), (s) => s.make(type.element, 0.3));
      const indices = spread(inner.make(array(size, I32), 0.3), target);
      return code(type)`((at) => ${target}.scatter(at, at.map(${values})))(${indices})`;
    }
    const flags = inner.make(array(size, BOOL), 0.2);
    const place = inner.random.pick(["i", "i.mul(2).sub(3)", `${target}.length.sub(i)`, "i.xor(5)"]);
    const indices = inner.random.chance(0.3)
      ? text`((flags) => zip(flags, flags.map((flag) => i32(flag)).scan(add, 0)))(${flags})
          .map(([flag, i]) => select(flag, i.sub(1), -1))`
      : text`${flags}.map((flag, i) => select(flag, ${place}, -1))`;
    return code(type)`${target}.scatter(${indices}, ${inner.make(array(size, type.element), 0.4)})`;
  });
};

const histogram: Rule<ArrayType> = (scope, type) => {
  if (!isRegular(type.element)) return undefined;
  const size = chooseExactSize(scope, scope.room / volume(type.element));
  const operator = chooseOperator(scope, type.element, { count: size.most + 1, commutes: true });
  return scope.bind(type, scope.make(array(type.size, operator.input), 0.25), (inner, { code: bins }) => {
    const everyOther = inner.random.chance(0.4) ? ".map((i) => i.or(1))" : "";
    const indices = text`${spread(inner.make(array(size, I32), 0.3), bins)}${everyOther}`;
    const values = admitted(operator, inner.make(array(size, operator.input), 0.4));
    const target = admitted(operator, bins, "bin");
    return code(
      type,
    )`${target}.reduceByIndex(${operatorArguments(operator)}, ${indices}, ${values}${foldOptions(scope)})`;
  });
};

function update(scope: Scope, type: ArrayType, target: string, size: Size): Expr {
  const write = (inner: Scope, i: Part[]): Expr =>
    code(type)`${target}.with(${i}, ${inner.make(type.element, 0.4)})`;
  return atSomeIndex(scope, type, size, write, () => code(type)`${target}`);
}

const updated: Rule<ArrayType> = (scope, type) => {
  if (!isRegular(type.element)) return undefined;
  return scope.bind<ArrayType>(type, scope.make(type, 0.5), (inner, xs) =>
    update(inner, type, xs.code, xs.type.size),
  );
};

/** A sequential sweep that writes one element a step. */
const swept: Rule<ArrayType> = (scope, type) => {
  const { size } = type;
  if (!isRegular(type) || size.most * volume(type) > scope.room * 16) return undefined;
  const [state, index] = [scope.fresh(type), { ...scope.fresh(I32), below: size.exact }];
  const step = update(scope.repeated(size.most).knowing(index, state), type, state.code, size);
  return code(
    type,
  )`loop(${size.exact!}, ${scope.make(type, 0.4)}, (${state.code}, ${index.code}) => ${step})`;
};

function chosen(scope: Scope, type: ArrayType, method: string): Part[] {
  const source = scope.make(type, 0.65);
  return text`${source}.${method}(${scope.overElements(source, (inner) => inner.make(BOOL, 0.25))})`;
}

const rejoined: Rule<ArrayType> = (scope, type) =>
  scope.random.chance(0.5)
    ? code(type)`(([yes, no]) => no.concat(yes))(${chosen(scope, type, "partition")})`
    : code(type)`((xs, cut) => xs.slice(cut.min(xs.length)).concat(xs.slice(0, cut.min(xs.length))))(
        ${scope.make(type, 0.9)}, ${scope.make(I32, 0.1)}.and(15))`;

/** A ragged array with a name, or a new one. */
function raggedSource(scope: Scope, size: Size): Expr {
  const known = scope.state.names.filter(({ type }) => type.kind === "ragged" && sizeFits(type.size, size));
  if (known.length > 0 && scope.random.chance(0.7)) return use(scope.random.recent(known));
  return scope.make(chooseRagged(scope, size), 0.45);
}

const mappedRows: Rule<ArrayType | RaggedType> = (scope, type) =>
  scope.room < type.size.most * 2 ? undefined : mapOver(scope, raggedSource(scope, type.size), type, 0.55);

const ANY_LENGTH: Rules<ArrayType> = [
  [12, mapped],
  [5, zipped],
  [3, tabulated],
  [2, mappedRows],
  [0.5, unzipped],
  [0.5, replicated],
  [1, listed],
  [2, reordered],
  [0.7, sorted],
  [5, transposed],
  [1.5, reshaped],
  [5, scanned],
  [2.5, scattered],
  [3.5, histogram],
  [2, updated],
  [1.5, swept],
  [1, rejoined],
  [2, stencil],
  [8, matrixProduct],
  [1, allPairs],
  [2, existing],
];

const filtered: Rule<ArrayType> = (scope, type) =>
  scope.random.chance(0.8)
    ? code(type)`${chosen(scope, type, "filter")}`
    : code(type)`${chosen(scope, type, "partition")}[${scope.random.between(0, 1)}]`;

const sliced: Rule<ArrayType> = (scope, type) =>
  scope.bind(type, scope.make(type, 0.8), (inner, { code: xs }) => {
    const start = text`${inner.make(I32, 0.1)}.${inner.dares() ? "and(3)" : `mod(${xs}.length.div(2).add(1))`}`;
    const end = inner.random.pick([`${xs}.length`, `${xs}.length.sub(${xs}.length.div(3))`]);
    const step = inner.random.pick(["", "", ", 2", ", 3", text`, ${inner.make(I32, 0)}.and(3).add(1)`]);
    return code(type)`${xs}.slice(${start}, ${end}${step})`;
  });

/** Cut back to the longest allowed, so that a loop's state can grow. */
const joined: Rule<ArrayType> = (scope, type) => {
  const halves = array(upTo(type.size.most / 2), type.element);
  if (scope.random.chance(0.5))
    return code(type)`${scope.make(halves, 0.5)}.concat(${scope.make(halves, 0.5)})`;
  const whole = text`${scope.make(type, 0.5)}.concat(${scope.make(type, 0.5)})`;
  return code(type)`((xs) => xs.slice(0, xs.length.min(${type.size.most})))(${whole})`;
};

const flattened: Rule<ArrayType> = (scope, type) => {
  if (type.size.most < 4) return undefined;
  const size = chooseSize(scope, type.size.most / 2);
  const row = array(upTo(type.size.most / Math.max(1, size.most)), type.element);
  const form = scope.random.pick(["flatMap", "flatMap", "ragged", "array"]);
  if (form !== "flatMap")
    return code(type)`${scope.make((form === "ragged" ? ragged : array)(size, row))}.flat()`;
  const source = chooseSource(scope, size, 0.35);
  return code(type)`${source}.flatMap(${scope.overElements(source, (inner) => inner.make(row, 0.65))})`;
};

const offsets: Rule<ArrayType> = (scope, type) =>
  fits(I32, type.element) && type.size.most > 1
    ? code(type)`${raggedSource(scope, upTo(type.size.most - 1))}.offsets`
    : undefined;

const ofKnownLength: Rule<ArrayType> = (scope, type) =>
  scope
    .with({ fuel: scope.state.fuel + 1 })
    .make(array(chooseExactSize(scope, type.size.most), type.element));

const FREE_LENGTH: Rules<ArrayType> = [
  ...ANY_LENGTH,
  [16, filtered],
  [6, countedFilter],
  [5, sliced],
  [5, joined],
  [10, flattened],
  [1, offsets],
  [10, ofKnownLength],
];

export const arrayRules = (type: ArrayType): Rules<ArrayType> => (type.size.exact ? ANY_LENGTH : FREE_LENGTH);

/** Cuts an array at the running totals of some lengths. */
const split: Rule<RaggedType> = (scope, type) => {
  const { size, element: row } = type;
  const lengths = text`${scope.make(array(size, I32), 0.4)}.map((x) => x.mod(${row.size.most + 1}))`;
  const ends = text`arrayOf(i32(0)).concat(${lengths}.scan(add, 0))`;
  const total = { most: size.most * row.size.most, exact: scope.setting.freshName() };
  const data = scope.make(array(total, row.element), 0.5);
  const parts = text`((${total.exact}) => ${data})(ends.get(ends.length.sub(1)))`;
  return code(type)`((ends) => ${parts}.split(ends))(${ends})`;
};

export const RAGGED_RULES: Rules<RaggedType> = [
  [30, mapped],
  [12, mappedRows],
  [10, split],
  [3, existing],
];
