// The cpu backend in Node.

import { Buffer } from "node:buffer";
import { cpus } from "node:os";
import { setImmediate } from "node:timers";
import { Worker } from "node:worker_threads";
import { messageOf } from "../../errors.js";
import { usableCores } from "../cores.js";
import type { Driver } from "../device.js";
import { isGranted } from "../permissions.js";
import { createDriver } from "./driver.js";
import type { Host, Thread, ThreadListener } from "./host.js";

const NATIVE_COPY_BYTES = 4096;

function spawn(source: string, listener: ThreadListener): Thread {
  const script = `const port = require("node:worker_threads").parentPort;
    const receive = (${source})((message) => port.postMessage(message));
    port.on("message", receive);
    port.on("messageerror", () => receive(undefined));`;
  // The process's own options could make the script a module, or load others before it.
  const worker = new Worker(script, { eval: true, execArgv: [], env: {} });
  worker.on("message", listener.message);
  worker.on("messageerror", () => listener.message(undefined));
  worker.on("error", (error) => listener.ended(messageOf(error)));
  worker.on("exit", (code) => listener.ended(`it exited with code ${code}`));
  worker.unref();
  return {
    post: (message) => worker.postMessage(message),
    hold: (held) => (held ? worker.ref() : worker.unref()),
    stop: async () => void (await worker.terminate()),
  };
}

/** On shared memory V8's `set` moves a word at a time, or a byte if misaligned. `fill` is a `memcpy`. */
function copyBytes(to: Uint8Array, from: Uint8Array): void {
  if (from.length < NATIVE_COPY_BYTES) to.set(from);
  else Buffer.from(to.buffer, to.byteOffset, to.length).fill(from);
}

export function findHost(): Host {
  return {
    processor: (isGranted({ name: "sys", kind: "cpus" }) && cpus()[0]?.model.trim()) || "CPU",
    cores: usableCores(),
    threads: typeof SharedArrayBuffer === "function",
    spawn,
    pause: () => new Promise((resolve) => setImmediate(resolve)),
    copyBytes,
  };
}

export const driver: Driver = createDriver(findHost);
