// The search of autotune, on made-up devices whose times are known.

import { expect, test } from "vitest";
import { Search, type Trials } from "../../src/cli/tuning/search.js";
import type { TuningParam } from "../../src/compiler/tuning.js";

type Values = Record<string, number>;
/** For each data set, the version that runs and its time. */
type Model = (values: Values) => [string, number][] | undefined;

const MOST_THREADS = 512;

async function tune(defaults: Values, model: Model, outOfTime = () => false): Promise<Values> {
  const inForce = (settings: ReadonlyMap<string, number>): Values => {
    const values = { ...defaults, ...Object.fromEntries(settings) };
    return "group" in values ? { ...values, group: Math.min(values.group, MOST_THREADS) } : values;
  };
  const trials: Trials = {
    params: async (settings) =>
      Object.entries(inForce(settings)).map(([name, value]): TuningParam => ({
        name,
        value,
        class: name === "group" ? "group_size" : "threshold",
        site: "",
        summary: "",
      })),
    paths: async (settings) => model(inForce(settings))?.map(([path]) => path),
    times: async (settings) => model(inForce(settings))?.map(([, time]) => time),
  };
  const search = new Search(trials, (await trials.times(new Map()))!, { log() {}, outOfTime });
  await search.run(await trials.params(new Map()));
  return inForce(search.settings);
}

/** The first version is the faster from `crossing` up. */
const versions =
  (crossing: number, sizes: number[]): Model =>
  ({ outer }) =>
    sizes.map((size) => (outer <= size ? ["first", size >= crossing ? 1 : 4] : ["other", 2]));

test.each([2, 1 << 20])("a threshold moves from %i to between the data sets that disagree", async (outer) => {
  const found = await tune({ outer }, versions(1000, [10, 700, 1500, 1e5]));
  expect(found.outer).toBeGreaterThan(700);
  expect(found.outer).toBeLessThanOrEqual(1500);
});

test("a threshold moves no further than the data shows to be good", async () => {
  const { outer } = await tune({ outer: 1 << 20 }, versions(1, [4000]));
  expect(outer).toBeGreaterThan(3000);
  expect(outer).toBeLessThanOrEqual(4000);
  expect(await tune({ outer: 64 }, versions(64, [8, 4000]))).toEqual({ outer: 64 });
});

test("the best version is found behind a worse one", async () => {
  const model: Model = ({ outer, inner }) => [
    outer <= 100 ? ["outer", 2] : inner <= 100 ? ["group", 3] : ["flat", 1],
  ];
  expect(model(await tune({ outer: 10, inner: 10 }, model))).toEqual([["flat", 1]]);
});

test.each([
  [16, 16],
  [256, 256],
  [4096, MOST_THREADS],
])("a size that is best at %i ends at %i", async (best, group) => {
  expect(await tune({ group: 64 }, (values) => [["", 1 + Math.abs(Math.log2(values.group / best))]])).toEqual(
    { group },
  );
});

test("values that cannot run are passed over", async () => {
  const model: Model = ({ group }) => (group > 128 ? undefined : [["", 1 / group]]);
  expect(await tune({ group: 64 }, model)).toEqual({ group: 128 });
});

test("one lucky time changes nothing", async () => {
  let trial = 0;
  expect(await tune({ group: 64 }, () => [["", ++trial === 2 ? 1 : 2]])).toEqual({ group: 64 });
});

test("the search stops when time is up", async () => {
  expect(
    await tune(
      { group: 64 },
      ({ group }) => [["", group]],
      () => true,
    ),
  ).toEqual({ group: 64 });
});
