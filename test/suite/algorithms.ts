// Four classic algorithms, written plainly from their definitions.

import { add, array, cond, entry, f32, i32, loop, loopWhile, replicate, select, tabulate, zip } from "kenaz";

/** Each node's distance from node 0, or -1. A node's edges are `counts[node]` targets from `starts[node]`. */
export const bfs = entry("bfs", [array(i32, "n"), array(i32, "n"), array(i32)], (starts, counts, targets) => {
  const nodes = tabulate(starts.length, (node) => node);
  const start = {
    distances: nodes.map((node) => select(node.eq(0), i32(0), -1)),
    frontier: nodes.filter((node) => node.eq(0)),
    level: i32(1),
  };
  return loopWhile(
    start,
    ({ frontier }) => frontier.length.gt(0),
    ({ distances, frontier, level }) => {
      const reached = frontier
        .flatMap((node) => targets.slice(starts.get(node), starts.get(node).add(counts.get(node))))
        .filter((node) => distances.get(node).lt(0));
      const next = distances.scatter(reached, replicate(reached.length, level));
      return {
        distances: next,
        frontier: nodes.filter((node) => next.get(node).eq(level)),
        level: level.add(1),
      };
    },
  ).distances;
});

/** A round sends each rank along its node's edges, then shares out what arrived at nodes that have none. */
export const pagerank = entry(
  "pagerank",
  [array(i32, "edges"), array(i32, "edges"), array(i32), i32],
  (sources, targets, degrees, rounds) => {
    const n = degrees.length;
    return loop(rounds, replicate(n, f32(1).div(f32(n))), (ranks) => {
      const sent = sources.map((node) => ranks.get(node).div(f32(degrees.get(node))));
      const arrived = replicate(n, f32(0)).reduceByIndex(add, 0, targets, sent);
      const stranded = zip(arrived, degrees)
        .map(([rank, degree]) => select(degree.eq(0), rank, 0))
        .sum();
      return arrived.map((rank) => rank.add(stranded.div(f32(n))));
    });
  },
);

/** Gaussian elimination without pivoting. L, less its unit diagonal, and U share one matrix. */
export const lu = entry("lu", [array(f32, "n", "n")], (matrix) =>
  loop(matrix.length, matrix, (rows, k) => {
    const pivot = rows.get(k);
    return rows.map((row, i) => {
      const factor = row.get(k).div(pivot.get(k));
      return row.map((x, j) =>
        cond(
          i.le(k).or(j.lt(k)),
          () => x,
          () => select(j.eq(k), factor, x.sub(factor.mul(pivot.get(j)))),
        ),
      );
    });
  }),
);

const systems = array(f32, "systems", "n");

/** The Thomas algorithm, on one system a row. */
export const tridiagonal = entry("tridiagonal", [systems, systems, systems, systems], (...diagonals) =>
  zip(...diagonals).map(([lower, main, upper, right]) => {
    const last = main.length.sub(1);
    const [pivots, sides] = loop(last, [main, right], ([pivots, sides], above) => {
      const i = above.add(1);
      const factor = lower.get(i).div(pivots.get(above));
      return [
        pivots.with(i, pivots.get(i).sub(factor.mul(upper.get(above)))),
        sides.with(i, sides.get(i).sub(factor.mul(sides.get(above)))),
      ];
    });
    return loop(main.length, sides, (xs, step) => {
      const i = last.sub(step);
      const known = cond(
        i.lt(last),
        () => upper.get(i).mul(xs.get(i.add(1))),
        () => 0,
      );
      return xs.with(i, xs.get(i).sub(known).div(pivots.get(i)));
    });
  }),
);
