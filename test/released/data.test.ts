// Data files that the first release wrote. They must always open, whole and with the same values.

import { readFileSync } from "node:fs";
import { readNpy, readValues } from "kenaz/io";
import { expect, test } from "vitest";
import { value } from "../io/values.js";

const stored = (name: string) => readFileSync(new URL(name, import.meta.url));

const MATRIX = value(
  "f32",
  [3, 2],
  [0.471811891, 0.386857331, 0.635408938, 0.967716157, 0.164932668, 0.156258523],
);
const VALUES = [
  MATRIX,
  value(
    "i64",
    [4],
    [-8474349511873688377n, -2160452434060108134n, 2553057720342423758n, -4543743452522124006n],
  ),
  value("u8", [0, 2], []),
  value("bool", [5], [1, 0, 0, 0, 0]),
  value("f64", [2], [0.7016823884218547, 0.0012489521509819745]),
];

test.each(["values.txt", "values.bin"])("%s", (name) => expect(readValues(stored(name))).toEqual(VALUES));

test("matrix.npy", () => {
  expect(readNpy(stored("matrix.npy"))).toEqual(MATRIX);
  expect(readValues(stored("matrix.npy"))).toEqual([MATRIX]);
});
