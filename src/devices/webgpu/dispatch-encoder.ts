// Turns a launch into a dispatch, with copies around it for the arrays that share a binding.

import { OutOfMemoryError } from "../../errors.js";
import type { ScalarName, ScalarValue } from "../../ir/scalars.js";
import type { Awaitable, Launch } from "../device.js";
import type { Batch, Copy } from "./batch.js";
import type { Buffers, GpuMemory } from "./buffers.js";
import type { Pipeline } from "./build.js";
import { roundUp } from "./flags.js";

/** A shared binding's memory is kept past a wait for the device if it is no larger than this. */
const KEPT_BYTES = 2 ** 22;

export class DispatchEncoder {
  /** The memory of shared bindings, by binding. Commands run in order, so every launch can reuse it. */
  private readonly shared = new Map<number, GpuMemory>();

  constructor(
    private readonly batch: Batch,
    private readonly buffers: Buffers,
    private readonly maxGroups: number,
  ) {}

  launch(launch: Launch<GpuMemory>): Awaitable<void> {
    const { bindings } = launch.built as Pipeline;
    if (bindings.length < launch.buffers.length) return this.launchShared(launch);
    const bound = launch.buffers.map(({ buffer }) => buffer);
    return this.dispatch(launch, bound, []);
  }

  /** Gives back the memory of large shared bindings. */
  trim(): void {
    for (const [binding, { buffer, bytes }] of this.shared) {
      if (bytes <= KEPT_BYTES) continue;
      this.buffers.release(buffer);
      this.shared.delete(binding);
    }
  }

  private async launchShared(launch: Launch<GpuMemory>): Promise<void> {
    const bound: GPUBuffer[] = [];
    const copies: (Copy & { readonly written: boolean })[] = [];
    for (const [binding, { members, written }] of (launch.built as Pipeline).bindings.entries()) {
      const held = members.map((k) => launch.buffers[k]);
      const to = (held.length === 1 ? held[0] : await this.room(binding, held, launch)).buffer;
      bound.push(to);
      if (held.length === 1) continue;
      let toOffset = 0;
      for (const { buffer: from, bytes } of held) {
        copies.push({ from, fromOffset: 0, to, toOffset, bytes, written });
        toOffset += bytes;
      }
    }
    // Written arrays go in too: a kernel may read them, or change only a part.
    for (const copy of copies) this.batch.copy(copy);
    const starts = copies.map(({ toOffset }) => toOffset / 4);
    this.dispatch(launch, bound, starts);
    for (const { from, to, toOffset, bytes, written } of copies) {
      if (written) this.batch.copy({ from: to, fromOffset: toOffset, to: from, toOffset: 0, bytes });
    }
  }

  private async room(binding: number, held: readonly GpuMemory[], launch: Launch): Promise<GpuMemory> {
    const bytes = held.reduce((sum, memory) => sum + memory.bytes, 0);
    if (bytes > this.buffers.maxBytes) {
      throw new OutOfMemoryError(
        `Kernel ${launch.built.kernel.name} uses ${launch.buffers.length} arrays, more than ` +
          `maxStorageBuffersPerShaderStage, and the ${bytes} bytes that must share a binding are past ` +
          `${this.buffers.limit}.`,
      );
    }
    const old = this.shared.get(binding);
    if (old && old.bytes >= bytes) return old;
    if (old) this.buffers.release(old.buffer);
    this.shared.delete(binding);
    const memory = await this.buffers.allocate(bytes);
    this.shared.set(binding, memory);
    return memory;
  }

  private dispatch(launch: Launch, buffers: readonly GPUBuffer[], starts: readonly number[]): void {
    const { kernel, pipeline, layout } = launch.built as Pipeline;
    const words = [
      0,
      ...kernel.scalars.flatMap(({ type }, k) => wordsOf(type, launch.scalars[k])),
      ...starts,
    ];
    const scalars = new Uint32Array(roundUp(words.length, 4));
    scalars.set(words);
    this.batch.dispatch({
      pipeline,
      layout,
      buffers,
      scalars: new Uint8Array(scalars.buffer),
      groups: Math.min(launch.groups, this.maxGroups),
      work: launch.work,
      timed: launch.timed,
    });
  }
}

const float = new Float32Array(1);
const floatBits = new Uint32Array(float.buffer);

function wordsOf(type: ScalarName, value: ScalarValue): number[] {
  if (type === "i64" || type === "u64") {
    return [BigInt(value), BigInt(value) >> 32n].map((half) => Number(BigInt.asUintN(32, half)));
  }
  if (type !== "f32") return [Number(value)];
  float[0] = Number(value);
  return [floatBits[0]];
}
