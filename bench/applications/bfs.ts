// Breadth-first search with a frontier.

import { arrayOf, entry, i32, iota, loopWhile, replicate } from "kenaz";
import type { Application } from "./application.js";
import { graph } from "./inputs.js";
import { I } from "./prelude.js";

export const bfs: Application = {
  entry: () =>
    entry("bfs", [I, I], (offsets, edges) => {
      const n = offsets.length.sub(1);
      return loopWhile(
        {
          dist: replicate(n, i32(-1)).with(0, 0),
          claim: replicate(n, i32(0)),
          frontier: arrayOf(i32(0)),
          level: i32(1),
        },
        ({ frontier }) => frontier.length.gt(0),
        ({ dist, claim, frontier, level }) => {
          const fresh = frontier
            .flatMap((v) => edges.slice(offsets.get(v), offsets.get(v.add(1))))
            .filter((v) => dist.get(v).lt(0));
          const claimed = claim.scatter(fresh, iota(fresh.length));
          const next = fresh.filter((v, k) => claimed.get(v).eq(k));
          return {
            dist: dist.scatter(
              next,
              next.map(() => level),
            ),
            claim: claimed,
            frontier: next,
            level: level.add(1),
          };
        },
      ).dist;
    }),
  args: (s) => graph(2 ** 19 / s / s + 5, 3, Infinity),
  tolerance: 0,
};
