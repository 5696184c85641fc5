import { afterEach, describe, expect, test } from "vitest";
import type { Device } from "../../src/devices/device.js";
import type { Host, Thread } from "../../src/devices/wasm/host.js";
import { findHost } from "../../src/devices/wasm/node.js";
import { DeviceError } from "../../src/errors.js";
import { int } from "../../src/ir/nodes.js";
import { build, bytesOf, filled, kernelOf, openDevice, run, upload } from "./harness.js";

const [SMALL, LARGE, LONG] = [1, 1e7, 1e14];
const { spawn } = findHost();

let device: Device;
afterEach(() => device.close());

/** Opens the device, and lists the threads that it starts. */
async function open(numThreads: number, host: Partial<Host> = {}) {
  const threads: Thread[] = [];
  device = await openDevice(numThreads, {
    spawn: (...args) => threads[threads.push(spawn(...args)) - 1],
    ...host,
  });
  return threads;
}

/** Each group adds the number of groups to its own element, after `rounds` of idling. One may trap. */
const tally = kernelOf(
  ["i32"],
  (b, [out], [rounds, trapping]) => {
    const group = b.builtin("groupId");
    b.each(rounds, () => b.atomic("add", out, group, int(0)));
    const at = b.op("select", b.op("eq", group, trapping), 1e9, group);
    b.store(out, at, b.op("add", b.load(out, at), b.builtin("groupCount")));
  },
  ["i32", "i32"],
);

async function expectEachGroupOnce(groups: number, work: number, rounds = 0) {
  expect(await run(device, tally, [filled(groups)], { groups, work, scalars: [rounds, -1] })).toEqual([
    filled(groups, groups),
  ]);
}

/** No group ends before all have begun. */
const rendezvous = kernelOf(["i32"], (b, [arrived]) => {
  b.atomic("add", arrived, 0, int(1));
  b.repeat([], () => [b.op("lt", b.atomic("load", arrived, 0)[0], b.builtin("groupCount"))]);
});

/** A worker whose port raises `messageerror` in place of its messages, from the `first` on. */
const deafFrom = (first: number, source: string) => `(post) => {
  const receive = (${source})(post);
  let count = 0;
  return (message) =>
    message === undefined || count++ < ${first} ? receive(message) : port.emit("messageerror", new Error());
}`;

/** A worker whose reports of one kind are nested too deep for the main thread's smaller stack to read. */
const garbling = (report: string, source: string) => `(post) => (${source})((message) => {
  if (message === "${report}") for (let depth = 0; depth < 7000; depth++) message = [message];
  post(message);
})`;

const HOSTS: Record<string, Partial<Host>> = {
  "workers run": {},
  "memory is not shared": { threads: false },
  "workers are forbidden": {
    spawn: () => {
      throw new Error("forbidden");
    },
  },
  "workers cannot read their first message": {
    spawn: (source, listener) => spawn(deafFrom(0, source), listener),
  },
  "workers fail to load": { spawn: (_, listener) => spawn("missing", listener) },
};

describe.each(Object.keys(HOSTS))("where %s", (name) => {
  test.each([1, 3])("%i threads run each group once", async (numThreads) => {
    await open(numThreads, HOSTS[name]);
    for (const work of [LONG, LARGE, SMALL]) {
      for (const groups of [1, 2, 7, 1000]) await expectEachGroupOnce(groups, work, 100);
    }
  });

  test("a trap rejects its launch and no other", async () => {
    await open(3, HOSTS[name]);
    for (const work of [LONG, LARGE, SMALL]) {
      for (const trapping of [0, 20, 39]) {
        const failing = run(device, tally, [filled(40)], { groups: 40, work, scalars: [2000, trapping] });
        await expect(failing).rejects.toThrow(DeviceError);
        await expect(failing).rejects.toThrow(/kernel main .*out of bounds/);
        await expectEachGroupOnce(40, work);
      }
    }
  });

  test("the event loop runs during a long launch that was said to be small", async () => {
    await open(2, HOSTS[name]);
    let turned = false;
    setImmediate(() => (turned = true));
    await expectEachGroupOnce(1000, SMALL, 30_000);
    expect(turned).toBe(true);
  });
});

test("a small launch is timed and starts no thread", async () => {
  const threads = await open(4);
  const launch = { built: await build(device, tally), buffers: [await upload(device, new Int32Array(4))] };
  const times: number[] = [];
  const timed = (microseconds: number) => times.push(microseconds);
  await device.launch({ ...launch, groups: 1, work: SMALL, scalars: [0, -1], timed });
  expect(threads).toEqual([]);
  expect(times).toEqual([expect.any(Number)]);
});

test("groups run at once, on the calling thread too", async () => {
  await open(3);
  expect(await run(device, rendezvous, [[0]], { groups: 3, work: LONG })).toEqual([[3]]);
  expect(await run(device, rendezvous, [[0]], { groups: 3, work: LARGE })).toEqual([[3]]);
});

test("the event loop runs during one long group", async () => {
  await open(1);
  const arrived = await upload(device, Int32Array.of(-1));
  const launch = {
    built: await build(device, rendezvous),
    groups: 1,
    work: LONG,
    scalars: [],
    buffers: [arrived],
  };
  const running = device.launch(launch);
  await new Promise((resolve) => setTimeout(resolve, 50));
  await device.write(arrived, bytesOf(Int32Array.of(1)));
  await expect(running).resolves.toBeUndefined();
});

test("thousands of launches lose no group while modules come and go and memory grows", async () => {
  await open(4);
  const memory = await upload(device, new Int32Array(16));
  for (let round = 0; round < 100; round++) {
    const module = await device.build({ kernels: [tally], source: device.print([tally]) });
    await device.allocate(1 << 20);
    for (let k = 0; k < 50; k++) {
      const work = k === round % 50 ? LONG : LARGE;
      await device.launch({
        built: module.kernels[0],
        groups: 16,
        work,
        scalars: [50, -1],
        buffers: [memory],
      });
    }
    module.release();
  }
  const counts = new Int32Array(16);
  await device.read(memory, 0, bytesOf(counts));
  expect([...counts]).toEqual(filled(16, 16 * 5000));
});

test("a worker that dies rejects its launch, and the next has new workers", async () => {
  const threads = await open(2);
  await run(device, rendezvous, [[0]], { groups: 2, work: LONG });
  const endless = run(device, rendezvous, [[-1]], { groups: 2, work: LONG });
  setTimeout(() => threads[0].stop(), 50);
  await expect(endless).rejects.toThrow(DeviceError);
  await expect(endless).rejects.toThrow(/worker thread ended/);
  expect(await run(device, rendezvous, [[0]], { groups: 2, work: LONG })).toEqual([[2]]);
});

describe("after a lost message the calling thread does the work", () => {
  const losing = (change: (source: string) => string) =>
    open(2, { spawn: (source, listener) => spawn(change(source), listener) });
  const slowLaunch = () =>
    run(device, tally, [filled(2)], { groups: 2, work: LONG, scalars: [5_000_000, -1] });

  test("one that tells of a new kernel rejects its launch", async () => {
    await losing((source) => deafFrom(2, source));
    await run(device, rendezvous, [[0]], { groups: 1, work: LONG });
    await expect(slowLaunch()).rejects.toThrow(/message to or from it was lost/);
    await expectEachGroupOnce(100, LONG);
  });

  test("one that tells of a launch's end rejects it", async () => {
    await losing((source) => garbling("done", source));
    await expect(slowLaunch()).rejects.toThrow(/message to or from it was lost/);
    await expectEachGroupOnce(100, LONG);
  });

  test("one that tells of a worker's start harms no launch", async () => {
    await losing((source) => garbling("ready", source));
    for (const work of [LONG, LARGE, LONG]) await expectEachGroupOnce(100, work);
  });
});

test("a worker that dies while idle harms no launch", async () => {
  const threads = await open(2);
  await run(device, rendezvous, [[0]], { groups: 2, work: LONG });
  await threads[0].stop();
  await expectEachGroupOnce(100, LARGE);
});

test("a closed device says so", async () => {
  await open(2);
  await device.close();
  expect(() => device.allocate(16)).toThrow(DeviceError);
});
