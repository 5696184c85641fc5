// A device that counts the operations that it runs, by adding a counter to each kernel that it builds.

import type { Kernel } from "../../../src/compiler/kernel/kernel.js";
import type { Built, Candidate, Device, Driver } from "../../../src/devices/device.js";
import { Builder } from "../../../src/ir/builder.js";
import { constant, newBuffer, type Atom, type Block, type Buffer } from "../../../src/ir/nodes.js";

/** A statement counts once for each lane, and a copy or a write once for each word. */
export interface Tally {
  operations: number;
}

const COUNTER_BYTES = 16;

/** A CPU device need have no other atomic. Takes the total and puts the sum back, until that displaces nothing. */
function addByExchange(b: Builder, total: Buffer, amount: Atom): void {
  const exchange = (value: Atom): Atom => b.atomic("exchange", total, 0, value)[0];
  b.while(
    [amount],
    ([held]) => b.op("ne", held, 0),
    ([held]) => [exchange(b.op("add", held, exchange(constant("u32", 0))))],
  );
}

/** Each thread keeps its own count, and adds it at its end to a new first buffer: devices take the last for the status. */
function counted(kernel: Kernel): Kernel {
  const b = new Builder();
  const [own, total] = [newBuffer("u32", "register"), newBuffer("u32")];
  const count = ({ params, stmts, results }: Block): Block =>
    b.block(params, () => {
      const lanes = stmts.map(({ out, args }) => Math.max(1, ...[...out, ...args].map((atom) => atom.lanes)));
      const operations = lanes.reduce((sum, each) => sum + each, 1);
      b.store(own, 0, b.op("add", b.load(own, 0), operations));
      for (const stmt of stmts) b.emit({ ...stmt, blocks: stmt.blocks.map(count) });
      return results;
    });
  const body = b.block([], () => {
    for (const stmt of count(kernel.body).stmts) b.emit(stmt);
    if (kernel.groupSize > 1) b.atomic("add", total, 0, b.load(own, 0));
    else addByExchange(b, total, b.load(own, 0));
    return [];
  });
  return { ...kernel, buffers: [{ buffer: total, written: true }, ...kernel.buffers], body };
}

async function countingDevice(device: Device, tally: Tally): Promise<Device> {
  const counter = await device.allocate(COUNTER_BYTES);
  await device.write(counter, new Uint8Array(COUNTER_BYTES));
  const real = new WeakMap<Built, Built>();
  const word = new Uint32Array(1);

  const changes: Partial<Device> = {
    async build({ kernels }) {
      const counting = kernels.map(counted);
      const module = await device.build({ kernels: counting, source: device.print(counting) });
      const shown = kernels.map((kernel) => ({ kernel }));
      shown.forEach((built, k) => real.set(built, module.kernels[k]));
      return { kernels: shown, release: () => module.release() };
    },
    async launch(launch) {
      await device.launch({
        ...launch,
        built: real.get(launch.built)!,
        buffers: [counter, ...launch.buffers],
      });
      const before = word[0];
      await device.read(counter, 0, new Uint8Array(word.buffer));
      // The counter wraps.
      tally.operations += (word[0] - before) >>> 0;
    },
    copy(to, from, bytes) {
      tally.operations += Math.ceil(bytes / 4);
      return device.copy(to, from, bytes);
    },
    write(memory, data) {
      tally.operations += Math.ceil(data.length / 4);
      return device.write(memory, data);
    },
  };
  return new Proxy(device, {
    get(_, name: keyof Device) {
      const member = changes[name] ?? device[name];
      return typeof member === "function" ? member.bind(device) : member;
    },
  });
}

export function countingDriver(driver: Driver, tally: Tally): Driver {
  const counting = (candidate: Candidate): Candidate => ({
    ...candidate,
    open: async (options) => countingDevice(await candidate.open(options), tally),
  });
  return {
    candidates: async () => (await driver.candidates()).map(counting),
    adopt: driver.adopt && (async (handle) => counting(await driver.adopt!(handle))),
  };
}
