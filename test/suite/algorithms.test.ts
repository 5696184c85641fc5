// Each algorithm against plain JavaScript, or against the equation that defines its answer.

import { expect, test } from "vitest";
import { integers, matrix, offsetsOf, range } from "../support/data.js";
import { expectSame, onEachBackend, within } from "../support/harness.js";
import { bfs, lu, pagerank, tridiagonal } from "./algorithms.js";

function graph(nodes: number) {
  const counts = integers(nodes, 0, 4, 1).fill(3, 0, 1);
  const offsets = offsetsOf(counts);
  const targets = integers(offsets[nodes], 0, nodes - 1, 2);
  const sources = Int32Array.from(range(nodes).flatMap((node) => Array(counts[node]).fill(node)));
  return { counts, offsets, sources, targets };
}

onEachBackend((on) => {
  test.each([1, 40, 3001])("breadth-first search of %i nodes", async (nodes) => {
    const { counts, offsets, targets } = graph(nodes);
    const distances = new Int32Array(nodes).fill(-1, 1);
    const queue = [0];
    for (const node of queue) {
      for (const target of targets.subarray(offsets[node], offsets[node + 1])) {
        if (distances[target] >= 0) continue;
        distances[target] = distances[node] + 1;
        queue.push(target);
      }
    }
    expectSame(await on.ctx.run(bfs, offsets.subarray(0, nodes), counts, targets), distances);
  });

  test.each([11, 1500])("PageRank of %i nodes", async (nodes) => {
    const { counts, sources, targets } = graph(nodes);
    let ranks = Array<number>(nodes).fill(1 / nodes);
    for (let round = 0; round < 10; round++) {
      const arrived = Array<number>(nodes).fill(0);
      sources.forEach((source, edge) => (arrived[targets[edge]] += ranks[source] / counts[source]));
      const stranded = arrived.reduce((total, rank, node) => total + (counts[node] === 0 ? rank : 0), 0);
      ranks = arrived.map((rank) => rank + stranded / nodes);
    }
    const actual = await on.ctx.run(pagerank, sources, targets, counts, 10);
    expectSame(actual, Float32Array.from(ranks), "", (got, wanted) => Math.abs(got - wanted) < 1e-5 * wanted);
  });

  test.each([1, 5, 37])("L times U is the matrix, of side %i", async (n) => {
    const { data, shape } = matrix(n, n);
    for (const i of range(n)) data[i * n + i] += n;
    const factors = await on.ctx.run(lu, { data, shape });
    expect(factors.shape).toEqual(shape);
    const at = (i: number, j: number) => factors.data[i * n + j];
    const product = data.map((_, place) => {
      const [i, j] = [Math.floor(place / n), place % n];
      return range(Math.min(i, j) + 1).reduce((total, k) => total + (k === i ? 1 : at(i, k)) * at(k, j), 0);
    });
    expectSame(product, data, "", within(1e-5));
  });

  test.each([
    [1, 1],
    [3, 200],
    [130, 17],
  ])("%i tridiagonal systems of %i unknowns are solved", async (count, n) => {
    const [lower, main, upper, right] = range(4).map((seed) => matrix(count, n, seed));
    main.data.forEach((x, i) => (main.data[i] = x + 3));
    const { data: xs, shape } = await on.ctx.run(tridiagonal, lower, main, upper, right);
    expect(shape).toEqual([count, n]);
    const product = xs.map((x, i) => {
      const before = i % n > 0 ? lower.data[i] * xs[i - 1] : 0;
      return before + main.data[i] * x + (i % n < n - 1 ? upper.data[i] * xs[i + 1] : 0);
    });
    expectSame(product, right.data, "", within(1e-5));
  });
});
