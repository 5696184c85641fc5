// The ways to compute a frame.

import { newConfig, newContext, type Context } from "kenaz";

export interface Engine {
  readonly name: string;
  /** What it runs on, or why it cannot run. */
  readonly detail: string;
  readonly available: boolean;
  /** Whether it is a GPU emulated in software, which is slower than the cpu backend. */
  readonly emulated?: boolean;
  readonly ctx?: Context;
}

export const PLAIN: Engine = {
  name: "Plain JavaScript",
  detail: "hand-written loops, one thread",
  available: true,
};

export async function openEngine(name: string, backend: "webgpu" | "cpu"): Promise<Engine> {
  const ctx = newContext(newConfig({ backend }));
  try {
    const { device, kind } = await ctx.info();
    const emulated = backend === "webgpu" && kind === "cpu";
    const detail = backend === "cpu" ? describeThreads() : emulated ? `${device}, in software` : device;
    return { name, detail, available: true, emulated, ctx };
  } catch (error) {
    return { name, detail: (error as Error).message, available: false };
  }
}

function describeThreads(): string {
  const threads = crossOriginIsolated ? navigator.hardwareConcurrency : 1;
  return threads > 1 ? `SIMD, ${threads} threads` : "SIMD, one thread";
}
