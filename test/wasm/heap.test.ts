import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Heap, type Allocation } from "../../src/devices/wasm/heap.js";
import { OutOfMemoryError } from "../../src/errors.js";
import { build, bytesOf, kernelOf, openDevice, upload } from "./harness.js";

const GIB = 2 ** 30;

test("live buffers are aligned and apart, and freed room is whole again", () => {
  const step = fc.record({
    size: fc.oneof(fc.nat(40), fc.nat(100_000)),
    victim: fc.option(fc.nat(), { freq: 2 }),
  });
  fc.assert(
    fc.property(fc.array(step, { size: "large" }), (steps) => {
      const heap = new Heap(true);
      const live: Allocation[] = [];
      for (const { size, victim } of steps) {
        live.push(heap.allocate(16 * (size + 1)));
        if (victim !== null) heap.release(live.splice(victim % live.length, 1)[0]);
      }
      live.sort((a, b) => a.address - b.address);
      const size = heap.memory.buffer.byteLength;
      expect(
        live.filter(
          ({ address, bytes }, k) => address % 64 || address + bytes > (live[k + 1]?.address ?? size),
        ),
      ).toEqual([]);
      live.forEach((allocation) => heap.release(allocation));
      heap.allocate(size - 600_000);
      expect(heap.memory.buffer.byteLength).toBe(size);
    }),
    { numRuns: 30 },
  );
});

test("large buffers of one size start at different places in a page", () => {
  const heap = new Heap(true);
  const places = Array.from({ length: 32 }, () => heap.allocate(1 << 20).address % 4096);
  expect(new Set(places).size).toBe(32);
});

test("a new heap takes the memory of a retired one", () => {
  const old = new Heap(true);
  old.retire();
  expect(new Heap(true).memory).toBe(old.memory);
  expect(new Heap(true).memory).not.toBe(old.memory);
});

describe.each([true, false])("with shared memory: %s", (threads) => {
  test("buffers past 2 GiB work, and running out harms nothing", async () => {
    const device = await openDevice(2, { threads });
    const early = await upload(device, Int32Array.of(1, 2, 3, 4));
    const mapping = await device.map(early, 16, "read");
    const huge = await device.allocate(3 * GIB);
    const late = await device.allocate(GIB / 2);
    expect(() => device.allocate(GIB)).toThrow(OutOfMemoryError);
    expect(() => device.allocate(5 * GIB)).toThrow(/4 GiB/);
    expect(mapping.data).toEqual(bytesOf(Int32Array.of(1, 2, 3, 4)));

    const last = (3 * GIB) / 4 - 4;
    const kernel = kernelOf(
      ["i32", "i32", "i32"],
      (b, [from, far, to], [at]) => {
        b.store(far, at, b.load(from, 0, 4));
        b.store(to, 1, b.load(far, last, 4), -1);
      },
      ["i32"],
    );
    const built = await build(device, kernel);
    await device.launch({ built, groups: 1, work: 1e10, scalars: [last], buffers: [early, huge, late] });
    const [tail, head] = [new Int32Array(4), new Int32Array(2048)];
    await device.read(huge, 4 * last, bytesOf(tail));
    await device.read(late, 0, bytesOf(head));
    expect([...tail, ...head.subarray(0, 4)]).toEqual([1, 2, 3, 4, 1, 2, 3, 4]);

    device.release(huge);
    expect((await device.allocate(GIB)).bytes).toBe(GIB);
    await device.close();
  });

  test.each([0, 1, 5000, 3 * 2 ** 20 + 5])(
    "writes, copies and reads %i bytes from any alignment",
    async (length) => {
      const device = await openDevice(2, { threads });
      const data = Uint8Array.from({ length: length + 1 }, (_, k) => k % 251).subarray(1);
      const [from, to] = await Promise.all(
        [0, 1].map(() => upload(device, new Uint8Array(length + 16).fill(255))),
      );
      await device.write(from, data);
      await device.copy(to, from, length);
      const got = new Uint8Array(length + 4).subarray(3);
      await device.read(to, 0, got);
      expect([Buffer.compare(got.subarray(0, length), data), got[length]]).toEqual([0, 255]);
      await device.close();
    },
  );
});
