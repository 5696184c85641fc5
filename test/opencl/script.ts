// What the tests that need a process of their own run in it. The first argument names the scenario.

import { once } from "node:events";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { driver } from "../../src/devices/opencl/index.js";
import { constant, newBuffer } from "../../src/ir/nodes.js";
import { kernelOf, open } from "./kernels.js";
import { checkControl, checkGroups, checkVectors } from "./statements.js";

const inWorker = (scenario: string) => new Worker(new URL(import.meta.url), { workerData: scenario });

/** Queues a kernel that the driver has never seen, so that it is still compiling or running afterwards. */
async function startWork() {
  const device = await open(driver);
  const out = newBuffer("f32");
  const kernel = kernelOf(device.target, (b) => {
    const [x] = b.loop(1_000_000, [constant("f32", Math.random())], (_, [x]) => [b.op("cos", x)]);
    b.store(out, 0, x);
  });
  const { kernels } = await device.build({ kernels: [kernel], source: device.print([kernel]) });
  await device.launch({
    built: kernels[0],
    groups: 1,
    work: 1e8,
    scalars: [],
    buffers: [await device.allocate(16)],
  });
  device.flush();
  return device;
}

const scenarios: Record<string, () => Promise<unknown>> = {
  async close() {
    const device = await open(driver);
    await checkControl(device);
    await device.close();
  },
  leave: async () => checkControl(await open(driver)),
  leaveBusy: startWork,
  async exitWaiting() {
    void (await startWork()).sync();
    process.exit(0);
  },
  async workers() {
    await Promise.all(["close", "leave", "leaveBusy"].map((name) => once(inWorker(name), "exit")));
    await once(inWorker("close"), "exit");
  },
  async waitInWorker() {
    const waiting = (await startWork()).sync();
    console.log();
    await waiting;
  },
  async terminate() {
    const worker = new Worker(new URL(import.meta.url), { workerData: "waitInWorker", stdout: true });
    await once(worker.stdout, "data");
    await worker.terminate();
  },
  async koffiInUse() {
    (await import("koffi")).default.load(null);
    await scenarios.close();
  },
  async statements() {
    const device = await open(driver);
    for (const type of ["f32", "i8", "u64", "bool"] as const) {
      for (const lanes of [4, 16]) await checkVectors(device, type, lanes);
    }
    await checkControl(device);
    await checkGroups(device);
    console.log((await driver.candidates())[0].platform);
  },
  absent: () => driver.candidates().catch((error) => console.log(String(error))),
};

await scenarios[isMainThread ? process.argv[2] : workerData]();
