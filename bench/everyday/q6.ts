// TPC-H's query 6: a filter and a sum over four columns.

import { array, entry, f64, i32 } from "kenaz";
import { fill, size } from "./inputs.js";
import type { EverydayJob } from "./job.js";

interface Items {
  ship: Int32Array;
  qty: Float64Array;
  price: Float64Array;
  disc: Float64Array;
}

function lineitem(scale: number): Items {
  const n = size(3e6, scale);
  return {
    ship: fill(new Int32Array(n), 1, (r) => r * 2526),
    qty: fill(new Float64Array(n), 2, (r) => 1 + ((r * 50) | 0)),
    price: fill(new Float64Array(n), 3, (r) => 900 + r * 1e5),
    disc: fill(new Float64Array(n), 4, (r) => ((r * 11) | 0) / 100),
  };
}

export const q6: EverydayJob = {
  entry: () =>
    entry("q6", [array({ ship: i32, qty: f64, price: f64, disc: f64 })], (items) =>
      items
        .filter((r) =>
          r.ship.ge(730).and(r.ship.lt(1095)).and(r.disc.ge(0.05)).and(r.disc.le(0.07)).and(r.qty.lt(24)),
        )
        .map((r) => r.price.mul(r.disc))
        .sum(),
    ),
  args: (scale) => [lineitem(scale)],
  plain: ({ ship, qty, price, disc }: Items) => {
    let s = 0;
    for (let i = 0; i < ship.length; i++)
      if (ship[i] >= 730 && ship[i] < 1095 && disc[i] >= 0.05 && disc[i] <= 0.07 && qty[i] < 24)
        s += price[i] * disc[i];
    return s;
  },
  tolerance: 1e-9,
};
