// A program that uses workers and then simply ends. process.test.ts bundles and runs it.

import { int } from "../../src/ir/nodes.js";
import { kernelOf, openDevice, run } from "./harness.js";

const rendezvous = kernelOf(["i32", "f32"], (b, [arrived, numbers]) => {
  b.atomic("add", arrived, 0, int(1));
  b.repeat([], () => [b.op("lt", b.atomic("load", arrived, 0)[0], 2)]);
  const x = b.load(numbers, 0, 4);
  b.store(numbers, 4, b.op("select", b.op("lt", x, 3), b.op("mad", x, 10, 5), x));
});

async function main() {
  const device = await openDevice(2);
  const [, numbers] = await run(device, rendezvous, [[0], [1, 2, 3, 4, 0, 0, 0, 0]], {
    groups: 2,
    work: 1e14,
  });
  if (process.env.CLOSE) await device.close();
  console.log(numbers.slice(4).join());
}

void main();
