// The machine's copy bandwidth: the limit of the rows that do little but move memory.

import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { median } from "./measure.js";

const COPIER = `
  const { parentPort, workerData: bytes } = require("node:worker_threads");
  const [from, to] = [1, 2].map((value) => new Uint8Array(bytes).fill(value));
  parentPort.on("message", (times) => {
    for (let i = 0; i < times; i++) to.set(from);
    parentPort.postMessage(0);
  });
`;

/** Bytes read plus bytes written in a second, when all cores copy an array of the table's size. */
export async function bandwidth(): Promise<number> {
  const [bytes, copies, cores] = [2 ** 26, 4, availableParallelism()];
  const options = { eval: true, execArgv: [], workerData: Math.floor(bytes / cores) };
  const workers = Array.from({ length: cores }, () => new Worker(COPIER, options));
  const times: number[] = [];
  for (let round = 0; round < 15; round++) {
    const start = performance.now();
    for (const worker of workers) worker.postMessage(copies);
    await Promise.all(workers.map((worker) => once(worker, "message")));
    times.push(performance.now() - start);
  }
  await Promise.all(workers.map((worker) => worker.terminate()));
  return (2 * bytes * copies * 1000) / median(times);
}
