// Breadth-first search and PageRank on the routes between airports. A graph is a ragged array: a row of
// destinations for each airport, some with one and some with over a hundred.
// Data: the routes of 2008, from the U.S. Bureau of Transportation Statistics, by way of vega-datasets.

import assert from "node:assert/strict";
import { add, entry, f32, i32, iota, loop, loopWhile, newContext, ragged, replicate } from "kenaz";
import { csvRows } from "./files.js";

const Graph = ragged(i32);
const DAMPING = 0.85;
const ROUNDS = 50;

/** The fewest edges from `source` to each node, or -1. */
const hops = entry("hops", [Graph, i32], (graph, source) => {
  const start = { distance: replicate(graph.length, i32(-1)).with(source, 0), level: i32(0) };
  return loopWhile(
    start,
    ({ distance, level }) => distance.some((d) => d.eq(level)),
    ({ distance, level }) => {
      const frontier = iota(graph.length).filter((node) => distance.get(node).eq(level));
      const found = frontier.flatMap((node) => graph.get(node)).filter((node) => distance.get(node).lt(0));
      return {
        distance: distance.scatter(found, replicate(found.length, level.add(1))),
        level: level.add(1),
      };
    },
  ).distance;
});

const pagerank = entry("pagerank", [Graph], (graph) => {
  const n = f32(graph.length);
  return loop(ROUNDS, replicate(graph.length, f32(1).div(n)), (rank) => {
    const sent = graph.mapRagged((row, node) => row.map(() => rank.get(node).div(f32(row.length)))).flat();
    const received = replicate(graph.length, f32(0)).reduceByIndex(add, 0, graph.flat(), sent);
    // What is not sent on, by damping or from a dead end, is shared out evenly.
    const share = f32(1).sub(received.sum().mul(DAMPING)).div(n);
    return received.map((r) => r.mul(DAMPING).add(share));
  });
});

const routes = csvRows("flights-airport.csv");
const airports = [...new Set(routes.flatMap(([from, to]) => [from, to]))];
const graph = airports.map((code) =>
  routes.filter(([from]) => from === code).map(([, to]) => airports.indexOf(to)),
);
const source = airports.indexOf("BRW");

const ctx = newContext();
const distance = await ctx.run(hops, graph, source);
const rank = await ctx.run(pagerank, graph);
await ctx.free();

const furthest = Math.max(...distance);
const top = airports.toSorted((a, b) => rank[airports.indexOf(b)] - rank[airports.indexOf(a)]).slice(0, 5);
console.log(`${airports.length} airports and ${routes.length} routes. By PageRank: ${top.join(", ")}.`);
console.log(
  `${furthest} flights from Barrow, Alaska: ${airports.filter((_, i) => distance[i] === furthest).join(", ")}.`,
);

// The same in plain JavaScript. A Map's iterator also visits what is added on the way, so it is the queue.
const seen = new Map([[source, 0]]);
for (const [node, d] of seen) for (const to of graph[node]) if (!seen.has(to)) seen.set(to, d + 1);
assert.deepEqual(
  [...distance],
  graph.map((_, node) => seen.get(node) ?? -1),
);

let expected = graph.map(() => 1 / graph.length);
for (let round = 0; round < ROUNDS; round++) {
  const next = graph.map(() => (1 - DAMPING) / graph.length);
  graph.forEach((row, node) => {
    const targets = row.length > 0 ? row : [...graph.keys()];
    for (const to of targets) next[to] += (DAMPING * expected[node]) / targets.length;
  });
  expected = next;
}
assert.ok(expected.every((r, node) => Math.abs(rank[node] / r - 1) < 1e-4));
console.log("The result agrees with plain JavaScript.");
