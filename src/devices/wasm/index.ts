// The cpu backend in a page or a Web Worker. Nothing here needs Node.

import type { Driver } from "../device.js";
import { nextTurn } from "../next-turn.js";
import { createDriver } from "./driver.js";
import type { Host, Thread, ThreadListener } from "./host.js";

function spawn(source: string, listener: ThreadListener): Thread {
  const script = `const receive = (${source})((message) => postMessage(message));
    onmessage = (event) => receive(event.data);
    addEventListener("messageerror", () => receive(undefined));`;
  const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  try {
    const worker = new Worker(url, { name: "kenaz" });
    worker.onmessage = (event) => listener.message(event.data);
    worker.addEventListener("messageerror", () => listener.message(undefined));
    worker.onerror = (event) => {
      event.preventDefault();
      listener.ended(event.message ?? "it could not be loaded");
    };
    return {
      post: (message) => worker.postMessage(message),
      hold: () => undefined,
      stop: async () => worker.terminate(),
    };
  } finally {
    URL.revokeObjectURL(url);
  }
}

/** An iPad calls itself a Mac, but has a touch screen. */
function isPhone(): boolean {
  const { userAgent = "", maxTouchPoints = 0 }: Partial<Navigator> = globalThis.navigator ?? {};
  return (
    /Android|iPhone|iPad|Mobile/.test(userAgent) || (userAgent.includes("Macintosh") && maxTouchPoints > 1)
  );
}

function findHost(): Host {
  return {
    mostBytes: isPhone() ? 2 ** 30 : undefined,
    processor: "CPU",
    cores: globalThis.navigator?.hardwareConcurrency || 1,
    threads: globalThis.crossOriginIsolated === true && typeof Worker === "function",
    spawn,
    pause: nextTurn,
    copyBytes: (to, from) => to.set(from),
  };
}

export const driver: Driver = createDriver(findHost);
