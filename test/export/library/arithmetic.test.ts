// A library's host must compute what ir/evaluate.ts defines, with no undefined behaviour, at every edge value.

import { expect, test } from "vitest";
import { cSource } from "../../../src/embedded/c-source.js";
import { hostOperation } from "../../../src/export/c/routine.js";
import { scalarFunction } from "../../../src/ir/evaluate.js";
import { type Op, resultType } from "../../../src/ir/ops.js";
import { BYTES, isFloat, type ScalarName, type ScalarValue, TYPED_ARRAYS } from "../../../src/ir/scalars.js";
import { scratchFiles } from "../../cli/command.js";
import { edgeValues, SCALAR_NAMES, typed } from "../../support/edges.js";
import { needs, run, WARNINGS } from "./tools.js";

const UNARY = {
  bool: "not",
  integer: "neg abs sign not popcount clz ctz",
  float: "neg abs sign isNaN isFinite sqrt floor ceil trunc round",
};
const BINARY = {
  bool: "eq ne and or xor",
  integer: "eq ne lt le add sub mul div mod quot rem pow mulHigh min max and or xor shl shr",
  float: "eq ne lt le add sub mul div mod min max fma",
};

interface Case {
  readonly op: Op;
  readonly from: ScalarName;
  readonly to: ScalarName;
  readonly operands: readonly ("a" | "b")[];
}

function casesOf(from: ScalarName): Case[] {
  const kind = from === "bool" ? from : isFloat(from) ? "float" : "integer";
  const each = (ops: string, operands: Case["operands"]): Case[] =>
    (ops.split(" ") as Op[]).map((op) => ({
      op,
      from,
      to: resultType(op, from),
      operands: op === "fma" ? ["a", "b", "a"] : operands,
    }));
  const alike = SCALAR_NAMES.filter((to) => BYTES[to] === BYTES[from] && ![from, to].includes("bool"));
  return [
    ...each(UNARY[kind], ["a"]),
    ...each(BINARY[kind], ["a", "b"]),
    ...SCALAR_NAMES.map((to): Case => ({ op: "convert", from, to, operands: ["a"] })),
    ...alike.map((to): Case => ({ op: "bitcast", from, to, operands: ["a"] })),
  ];
}

function bitsOf(type: ScalarName, value: ScalarValue): bigint {
  const word = new BigUint64Array(1);
  new Uint8Array(word.buffer).set(new Uint8Array(typed(type, [value]).buffer));
  return word[0];
}

function fromBits(type: ScalarName, bits: bigint): ScalarValue {
  return type === "bool" ? bits === 1n : new TYPED_ARRAYS[type](BigUint64Array.of(bits).buffer)[0];
}

/** Prints a line of results. */
function printCase({ op, from, to, operands }: Case): string {
  const count = edgeValues(from).length;
  const operand = (name: string): string =>
    from === "bool" ? `edges_bool[${name}]` : `host_from_bits_${from}(edges_${from}[${name}])`;
  const result = hostOperation(op, from, to, operands.map(operand));
  const loops = `for (int a = 0; a < ${count}; a++) for (int b = 0; b < ${operands.length > 1 ? count : 1}; b++)`;
  return `${loops} show(${to === "bool" ? result : `host_bits_${to}(${result})`});\nputs("");`;
}

const UNDEFINED = ["-fsanitize=undefined,float-cast-overflow", "-fsanitize-undefined-trap-on-error"];

const file = scratchFiles();

test("the host's operations agree with the reference", (context) => {
  needs(context, "gcc");
  const cases = SCALAR_NAMES.flatMap(casesOf);
  const source = [
    cSource(["library-arithmetic.h"]),
    "#include <stdio.h>",
    'static void show(unsigned long long bits) { printf("%llu ", bits); }',
    ...SCALAR_NAMES.map(
      (type) =>
        `const u64 edges_${type}[] = {${edgeValues(type).map((value) => `${bitsOf(type, value)}u`)}};`,
    ),
    ...cases.map((one, k) => `static void case_${k}(void) {\n${printCase(one)}\n}`),
    `int main(void) { ${cases.map((_, k) => `case_${k}();`).join(" ")} }`,
  ];
  run(["gcc", ...WARNINGS, ...UNDEFINED, file("host.c", source.join("\n")), "-o", file("host"), "-lm"]);
  const lines = run([file("host")]).split("\n");
  const wrong = cases.flatMap(({ op, from, to, operands }, k) => {
    const [edges, compute, results] = [edgeValues(from), scalarFunction(op, from, to), lines[k].split(" ")];
    const pairs = edges.flatMap((a) => (operands.length > 1 ? edges : [a]).map((b) => ({ a, b })));
    return pairs.flatMap((pair, at) => {
      const args = operands.map((name) => pair[name]);
      const [expected, actual] = [compute(...args), fromBits(to, BigInt(results[at]))];
      return Object.is(expected, actual)
        ? []
        : `${op} of ${from} ${args} gives ${to} ${actual}, not ${expected}`;
    });
  });
  expect(wrong.slice(0, 10)).toEqual([]);
});
