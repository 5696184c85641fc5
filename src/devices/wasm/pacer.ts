// Lets the event loop run while the calling thread computes, within a launch or over many.

import type { Host } from "./host.js";

const SLICE_MS = 8;

export class Pacer {
  private spentMs: number = 0;

  constructor(private readonly host: Host) {}

  /** Counts time spent computing, and tells whether a pause is due. */
  spend(milliseconds: number): boolean {
    this.spentMs += milliseconds;
    return this.spentMs >= SLICE_MS;
  }

  pause(): Promise<void> {
    this.spentMs = 0;
    return this.host.pause();
  }
}
