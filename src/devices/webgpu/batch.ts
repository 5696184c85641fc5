// Gathers copies and dispatches into few submissions.
//
// `writeBuffer` and `destroy` take effect ahead of commands that are not yet submitted, so both come
// through here: a write submits the batch first if it uses the buffer, and a destruction waits for it.

import { roundUp, USAGE } from "./flags.js";
import type { Monitor } from "./monitor.js";
import { Timestamps } from "./timestamps.js";

const MAX_COMMANDS = 128;
/** Operations in one submission, to stay clear of watchdogs. */
const MAX_WORK = 2 ** 30;
/** Every device can bind this much as a uniform buffer, but for those in compatibility mode. */
const SCALAR_BYTES = 2 ** 16;

export interface Copy {
  readonly from: GPUBuffer;
  readonly fromOffset: number;
  readonly to: GPUBuffer;
  readonly toOffset: number;
  readonly bytes: number;
}

export interface Dispatch {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
  readonly scalars: Uint8Array;
  readonly buffers: readonly GPUBuffer[];
  readonly groups: number;
  readonly work: number;
  /** Needs the `timestamp-query` feature. */
  readonly timed?: (microseconds: number) => void;
}

type Command = Copy | (Dispatch & { readonly scalarOffset: number });

export class Batch {
  /** Submissions since the device was last known to be idle. */
  backlog: number = 0;
  private commands: Command[] = [];
  private work = 0;
  private readonly used = new Set<GPUBuffer>();
  private retired: GPUBuffer[] = [];
  private readonly scalars = new Uint8Array(SCALAR_BYTES);
  private scalarEnd = 0;
  private uniforms?: GPUBuffer;
  private readonly timestamps: Timestamps;

  constructor(
    private readonly device: GPUDevice,
    private readonly monitor: Monitor,
  ) {
    this.timestamps = new Timestamps(device, MAX_COMMANDS);
  }

  /** Offsets and the size are multiples of 4. */
  copy(copy: Copy): void {
    this.add(copy, [copy.from, copy.to]);
  }

  dispatch(dispatch: Dispatch): void {
    if (this.scalarEnd + dispatch.scalars.length > SCALAR_BYTES) this.submit();
    const scalarOffset = this.scalarEnd;
    this.scalars.set(dispatch.scalars, scalarOffset);
    this.scalarEnd += roundUp(dispatch.scalars.length, this.device.limits.minUniformBufferOffsetAlignment);
    this.work += dispatch.work;
    this.add({ ...dispatch, scalarOffset }, dispatch.buffers);
  }

  /** Pads the data to a whole word. */
  write(buffer: GPUBuffer, data: Uint8Array): void {
    if (this.used.has(buffer)) this.submit();
    const { queue } = this.device;
    const whole = data.length - (data.length % 4);
    this.monitor.defer(() => {
      if (whole > 0) queue.writeBuffer(buffer, 0, plain(data), 0, whole);
      if (whole === data.length) return;
      const tail = new Uint8Array(4);
      tail.set(data.subarray(whole));
      queue.writeBuffer(buffer, whole, tail);
    });
  }

  destroy(buffer: GPUBuffer): void {
    if (this.used.has(buffer)) this.retired.push(buffer);
    else buffer.destroy();
  }

  submit(): void {
    if (this.commands.length === 0) return;
    try {
      this.monitor.defer(() => this.encodeAndSubmit());
    } finally {
      for (const buffer of this.retired) buffer.destroy();
      this.retired = [];
      this.commands = [];
      this.used.clear();
      this.work = this.scalarEnd = 0;
      this.backlog++;
    }
  }

  close(): void {
    for (const buffer of this.retired) buffer.destroy();
    this.uniforms?.destroy();
    this.timestamps.close();
  }

  private add(command: Command, buffers: readonly GPUBuffer[]): void {
    this.commands.push(command);
    for (const buffer of buffers) this.used.add(buffer);
    if (this.commands.length >= MAX_COMMANDS || this.work >= MAX_WORK) this.submit();
  }

  private encodeAndSubmit(): void {
    const { device } = this;
    const uniforms = (this.uniforms ??= device.createBuffer({
      size: SCALAR_BYTES,
      usage: USAGE.uniform | USAGE.copyTarget,
    }));
    if (this.scalarEnd > 0) device.queue.writeBuffer(uniforms, 0, this.scalars, 0, this.scalarEnd);
    const encoder = device.createCommandEncoder();
    let pass: GPUComputePassEncoder | undefined;
    const endPass = (): void => {
      pass?.end();
      pass = undefined;
    };
    for (const command of this.commands) {
      if ("from" in command) {
        endPass();
        encoder.copyBufferToBuffer(
          command.from,
          command.fromOffset,
          command.to,
          command.toOffset,
          command.bytes,
        );
        continue;
      }
      // Timestamps are taken at the ends of a pass, so a timed dispatch gets its own.
      const { timed, layout, scalarOffset, scalars, buffers } = command;
      if (timed) endPass();
      pass ??= encoder.beginComputePass(timed ? { timestampWrites: this.timestamps.around(timed) } : {});
      const resources = [
        { buffer: uniforms, offset: scalarOffset, size: scalars.length },
        ...buffers.map((buffer) => ({ buffer })),
      ];
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      pass.setPipeline(command.pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout, entries }));
      pass.dispatchWorkgroups(command.groups);
      if (timed) endPass();
    }
    endPass();
    const deliverTimes = this.timestamps.resolve(encoder);
    device.queue.submit([encoder.finish()]);
    if (deliverTimes) this.monitor.track(deliverTimes());
  }
}

/** Shared memory crashes Dawn for Node, and browsers refuse resizable memory, so both are copied. */
function plain(data: Uint8Array): Uint8Array<ArrayBuffer> {
  const memory: ArrayBufferLike & { readonly resizable?: boolean } = data.buffer;
  const fit = memory[Symbol.toStringTag] === "ArrayBuffer" && !memory.resizable;
  return fit ? (data as Uint8Array<ArrayBuffer>) : new Uint8Array(data);
}
