import { expect, test } from "vitest";
import { kenaz, output, SEVERAL } from "./command.js";

const REPL = ["repl", "--backend=reference", SEVERAL];

test.each([
  ["traced values", "iota(3).map((x) => x.mul(x))", "[0i32, 1i32, 4i32]"],
  ["tuples as flat values", "[iota(2).sum().gt(0), f32(0.5)]", "true\n0.5f32"],
  ["the last result", "iota(4)\nit.sum()", "[0i32, 1i32, 2i32, 3i32]\n6i32"],
  [
    "traced variables",
    "const xs = iota(4), n = 2\nlet [a] = xs.partition((x) => x.ge(n))\na",
    "[2i32, 3i32]",
  ],
  ["assignment", "let xs = iota(2); xs = xs.reverse();\nxs.get(0)", "[1i32, 0i32]\n1i32"],
  [
    "TypeScript over several lines",
    "function twice(x: I32): I32 {\n  return x.add(x);\n}\ntwice(i32(4))",
    "8i32",
  ],
  ["brackets and semicolons in text", '"(;" +\n// ]\n`\n[`', "(;\n["],
  ["the program's entries", "rowSums(replicate(2, iota(3)))", "[3i32, 3i32]"],
  ["what run gives", "await ctx.run(rowSums, [[1, 2]])", "[3i32]"],
  ["device arrays", "const kept = await ctx.call(count);\n({ kept })", "{ kept: [0i32, 1i32, 2i32] }"],
  ["tensors", 'ctx.run(entry("m", [], () => replicate(1, iota(2))))', "[[0i32, 1i32]]"],
  ["a pasted module", 'import { i32 } from "kenaz";\nexport const one = i32(1);\none', "1i32"],
  ["plain JavaScript", "let n = 0; for (let i = 0; i < 3; i++) n += i;\n{ n }", "{ n: 3 }"],
  ["nothing of what .break drops", "iota(\n.break\n.break\n1", "1"],
  ["nothing after .exit", "1\n.exit\n2", "1"],
])("prints %s", async (_, input, printed) => expect(await output(REPL, input)).toBe(`${printed}\n`));

test("goes on after failures, which change nothing, and then exits with 1", async () => {
  const lines = [
    "let x = i32(1)",
    "x = iota(2).get(5)",
    "missing",
    "1 2",
    'import fs from "node:fs"',
    "x",
    "iota(",
  ];
  const { code, out, err } = await kenaz(REPL, lines.join("\n"));
  expect([code, out]).toEqual([1, "1i32\n"]);
  expect(err.split("\n")).toEqual(
    [/Index 5/, /missing is not defined/, /SyntaxError/, /no import/, /SyntaxError/, /failed: 5/].map(
      (message) => expect.stringMatching(message),
    ),
  );
});

test("a rejected promise waits to be looked at", async () => {
  const { out, err } = await kenaz(REPL, "const p = ctx.run(pick, [], 0)\nawait ctx.run(count)\np");
  expect(out).toBe("[0i32, 1i32, 2i32]\n");
  expect(err).toMatch(/^Index 0/);
});
