// Times one cell of the table, and checks its result.

import { fault } from "./check.js";
import type { Job, Runner } from "./columns/runner.js";
import { runPlain, type Outputs } from "./plain.js";
import type { Cell } from "./results.js";
import type { Row } from "./rows.js";

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Milliseconds that a cell is timed for. Warming up takes a third as long again. */
export const budgetAt = (scale: number): number => (scale < 1 / 100 ? 15 : 210);
const MIN_RUNS = 3;
const MS_FOR_MIN_RUNS = 600;

/** Times a job, and gives the outputs of its last timed run. */
export async function sample<R>(job: Job<R>, budget: number): Promise<{ times: number[]; outputs: Outputs }> {
  let result = await job.run();
  const again = async (): Promise<number> => {
    await job.free?.(result);
    const before = performance.now();
    result = await job.run();
    return job.ownTime?.(result) ?? performance.now() - before;
  };

  // The first run compiled, so it says nothing about the speed. If the second is slow, it counts.
  let start = performance.now();
  const second = await again();
  const times = second > budget / 3 ? [second] : [];
  if (times.length === 0) {
    while (performance.now() - start < budget / 3) await again();
    start = performance.now();
  }
  const spent = (): number => performance.now() - start;
  while (spent() < budget || times.length === 0 || (times.length < MIN_RUNS && spent() < MS_FOR_MIN_RUNS)) {
    times.push(await again());
  }
  return { times, outputs: await job.read(result) };
}

export async function measure(runner: Runner, row: Row, scale: number, isPeer: boolean): Promise<Cell> {
  if (runner.lacks?.(row.program) || (isPeer && row.aside)) return { status: "absent" };
  const args = row.inputs(scale);
  const job = await runner.prepare(row.program, args);
  try {
    const { times, outputs } = await sample(job, budgetAt(scale));
    const expected = runPlain(row.program, args);
    const note = fault(row, outputs, expected);
    const timing = { ms: median(times), runs: times.length, peakBytes: await job.peakBytes?.() };
    if (!note) return { status: "right", ...timing };
    const excused = isPeer && row.chainTolerance && !fault(row, outputs, expected, row.chainTolerance);
    return excused ? { status: "inexact", note, ...timing } : { status: "wrong", note };
  } finally {
    await job.close?.();
  }
}
