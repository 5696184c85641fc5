// Turns WebGPU's error scopes and device loss into typed errors.

import { DeviceError, OutOfMemoryError, messageOf, type KenazError } from "../../errors.js";

interface Loss {
  reason?: string;
}

/** One listener for each device, however many contexts borrow it in its life. */
const losses = new WeakMap<GPUDevice, Loss>();

function watchLoss(device: GPUDevice): Loss {
  const known = losses.get(device);
  if (known) return known;
  const loss: Loss = {};
  losses.set(device, loss);
  void device.lost.then(({ reason, message }) => (loss.reason = message || reason));
  return loss;
}

/** Innermost last. Running out of memory comes first, because it causes validation errors after it. */
const FILTERS: readonly GPUErrorFilter[] = ["validation", "internal", "out-of-memory"];

export class Monitor {
  private readonly loss: Loss;
  private readonly pending = new Set<Promise<void>>();
  private failure?: KenazError;
  private closed = false;

  constructor(private readonly device: GPUDevice) {
    this.loss = watchLoss(device);
  }

  /** Throws if the device is known to be gone. */
  checkAlive(): void {
    if (this.closed) throw new DeviceError("The WebGPU device has been closed.");
    if (this.loss.reason !== undefined) throw this.lose(this.loss.reason);
  }

  /** Takes the device as gone, and gives the error to throw. */
  lose(reason: string): DeviceError {
    this.loss.reason = reason;
    return new DeviceError(`The WebGPU device was lost, so a new context is needed: ${reason}`);
  }

  /**
   * Runs `calls` in error scopes, and gives what went wrong. It must not await: the scopes are one stack,
   * shared with whoever else uses the device.
   */
  capture<T>(calls: () => T): { value: T; error: Promise<KenazError | undefined> } {
    for (const filter of FILTERS) this.device.pushErrorScope(filter);
    let value: T;
    let error: Promise<KenazError | undefined>;
    try {
      value = calls();
    } catch (thrown) {
      throw refusal(thrown);
    } finally {
      error = this.popScopes();
    }
    return { value, error };
  }

  /** Runs `calls` now. What goes wrong is thrown by the next `settle`. */
  defer(calls: () => void): void {
    this.track(this.capture(calls).error);
  }

  /** Makes the next `settle` wait for `outcome`, which never rejects. */
  track(outcome: Promise<KenazError | undefined>): void {
    const done = outcome.then((error) => {
      this.failure ??= error;
      this.pending.delete(done);
    });
    this.pending.add(done);
  }

  async drain(): Promise<void> {
    await Promise.all(this.pending);
  }

  async settle(): Promise<void> {
    await this.drain();
    const { failure } = this;
    this.failure = undefined;
    this.checkAlive();
    if (failure) throw failure;
  }

  close(): void {
    this.closed = true;
  }

  private async popScopes(): Promise<KenazError | undefined> {
    // Some implementations reject once the device is lost, which is reported in its own way.
    const popped = FILTERS.map(() => this.device.popErrorScope().catch(() => null));
    const [memory, internal, validation] = await Promise.all(popped);
    if (memory) return new OutOfMemoryError(`The WebGPU device is out of memory: ${memory.message}`);
    const error = internal ?? validation;
    return error ? refusal(error) : undefined;
  }
}

function refusal(error: unknown): DeviceError {
  return new DeviceError(`WebGPU refused an operation: ${messageOf(error)}`);
}
