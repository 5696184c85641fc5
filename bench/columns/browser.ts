// The peers are made for browsers. This gives them, in Node, what they would find in one.

import { resolveObjectURL } from "node:buffer";
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { Worker as Thread } from "node:worker_threads";
import { DAWN_FLAGS } from "../../src/devices/webgpu/node.js";

function provideNavigator(gpu?: GPU): void {
  const value = { gpu, userAgent: "Node", hardwareConcurrency: availableParallelism() };
  Object.defineProperty(globalThis, "navigator", { value, configurable: true });
}

/** Dawn, as kenaz uses it, so that all run on one adapter. Gives the adapter's name. */
export async function provideWebGpu(): Promise<string> {
  const { create, globals } = await import("webgpu");
  Object.assign(globalThis, globals);
  provideNavigator(create([...DAWN_FLAGS]));
  const adapter = await navigator.gpu.requestAdapter();
  if (!adapter) throw new Error("Dawn found no WebGPU adapter.");
  // TensorFlow.js brings declarations from before `info`.
  const { info } = adapter as unknown as { info: GPUAdapterInfo };
  return info.device || info.description;
}

const WORKER_SCOPE = `
  const { parentPort } = require("node:worker_threads");
  globalThis.self = globalThis;
  globalThis.postMessage = (message) => parentPort.postMessage(message);
  parentPort.on("message", (data) => self.onmessage({ data }));
`;

/** As much of a Web Worker as jax-js uses. Without one it stays on a single thread. */
class WebWorker {
  onmessage?: (event: { data: unknown }) => void;
  onerror?: (error: Error) => void;
  readonly #thread: Promise<Thread>;

  constructor(blobUrl: string) {
    this.#thread = resolveObjectURL(blobUrl)!
      .text()
      .then((source) =>
        new Thread(WORKER_SCOPE + source, { eval: true, execArgv: [] })
          .on("message", (data) => this.onmessage?.({ data }))
          .on("error", (error) => this.onerror?.(error)),
      );
  }

  postMessage(message: unknown): void {
    void this.#thread.then((thread) => thread.postMessage(message));
  }
}

/** jax-js looks for them as it loads, so this comes before its import. */
export function provideWorkers(): void {
  provideNavigator();
  Object.assign(globalThis, { Worker: WebWorker });
}

export function packageVersion(name: string): string {
  const manifest = `node_modules/${name}/package.json`;
  return `${name} ${JSON.parse(readFileSync(manifest, "utf8")).version}`;
}
