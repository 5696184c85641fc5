// Prices two options by Monte Carlo. A random number is a function of a seed and an index, so the paths need no
// shared generator, and none of them is ever stored.

import assert from "node:assert/strict";
import {
  entry,
  f32,
  i32,
  loop,
  newContext,
  randomNormal,
  tabulate,
  u32,
  unzip,
  type Arr,
  type F32,
} from "kenaz";

const Market = { spot: f32, strike: f32, rate: f32, volatility: f32, years: f32 };
const MONTHS = 12;

const price = entry("price", [Market, i32, u32], ({ spot, strike, rate, volatility, years }, paths, seed) => {
  const step = years.div(MONTHS);
  const drift = rate.sub(volatility.mul(volatility).mul(0.5)).mul(step);
  const spread = volatility.mul(step.sqrt());
  const payoff = (logReturn: F32): F32 =>
    spot.mul(logReturn.exp()).sub(strike).max(0).mul(rate.neg().mul(years).exp());

  const payoffs = tabulate(paths, (path) => {
    const { now, total } = loop(MONTHS, { now: f32(0), total: f32(0) }, ({ now, total }, month) => {
      const next = now.add(drift).add(spread.mul(randomNormal(seed, path, month)));
      return { now: next, total: total.add(next) };
    });
    // The Asian option pays on the geometric mean of the monthly prices.
    return { european: payoff(now), asian: payoff(total.div(MONTHS)) };
  });

  const estimate = (xs: Arr<F32>) => {
    const mean = xs.sum().div(f32(paths));
    const meanSquare = xs
      .map((x) => x.mul(x))
      .sum()
      .div(f32(paths));
    return { mean, error: meanSquare.sub(mean.mul(mean)).div(f32(paths)).sqrt() };
  };
  const { european, asian } = unzip(payoffs);
  return { european: estimate(european), asian: estimate(asian) };
});

const market = { spot: 100, strike: 105, rate: 0.03, volatility: 0.25, years: 1 };
const ctx = newContext();
const prices = await ctx.run(price, market, 1_000_000, 2024);
await ctx.free();

// Both payoffs are of a normal log return, so the exact price is one integral over its mean and variance.
function exact(meanShare: number, varianceShare: number): number {
  const { spot, strike, rate, volatility, years } = market;
  const mean = meanShare * (rate - volatility ** 2 / 2) * years;
  const deviation = volatility * Math.sqrt(varianceShare * years);
  const dz = 1e-3;
  let sum = 0;
  for (let z = -8; z < 8; z += dz) {
    sum += Math.max(spot * Math.exp(mean + deviation * z) - strike, 0) * Math.exp((-z * z) / 2) * dz;
  }
  return (Math.exp(-rate * years) * sum) / Math.sqrt(2 * Math.PI);
}
const expected = {
  european: exact(1, 1),
  asian: exact((MONTHS + 1) / (2 * MONTHS), ((MONTHS + 1) * (2 * MONTHS + 1)) / (6 * MONTHS ** 2)),
};

for (const name of ["european", "asian"] as const) {
  const { mean, error } = prices[name];
  console.log(
    `${name.padEnd(8)} call: ${mean.toFixed(3)} ± ${error.toFixed(3)}, exactly ${expected[name].toFixed(3)}`,
  );
  assert.ok(error < 0.05 && Math.abs(mean - expected[name]) < 4 * error);
}
console.log("The result agrees with the exact prices.");
