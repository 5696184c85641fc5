// The sizes at which the flat, regular and ragged programs run.

import { aroundPowers, integers, range } from "../../support/data.js";

export const LENGTHS = [...range(10), ...aroundPowers(4, 12), 20_011, 70_001];
export const SHAPES = [
  [0, 0],
  [0, 5],
  [5, 0],
  [1, 1],
  [3, 17],
  [17, 3],
  [33, 65],
  [64, 16],
  [257, 4],
  [2, 1025],
  [3001, 5],
  [3, 9001],
];
export const ROW_LENGTHS = [
  [],
  [0],
  [0, 0, 3, 0],
  [1025],
  integers(300, 0, 9),
  [...integers(2000, 0, 2), 20_011, 0, 257, 1],
];
