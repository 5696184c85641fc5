// The script of the test page, which also runs as a worker. The address holds the context's options.

import { newConfig, newContext } from "kenaz";
import { exercise } from "./exercise.js";

/** For each worker that the library starts, whether it answers. One that a policy refuses does not. */
const answers: Promise<boolean>[] = [];
const PlainWorker = Worker;
globalThis.Worker = class extends PlainWorker {
  constructor(...args: ConstructorParameters<typeof Worker>) {
    super(...args);
    if (losesMessages) {
      // The page cannot make Chromium fail to read a message, so it raises the event itself.
      this.addEventListener("message", (event) => {
        event.stopImmediatePropagation();
        this.dispatchEvent(new MessageEvent("messageerror"));
      });
    }
    const answer = new Promise<boolean>((resolve) => {
      this.addEventListener("message", () => resolve(true));
      this.addEventListener("messageerror", () => resolve(false));
      this.addEventListener("error", () => resolve(false));
    });
    answers.push(answer);
  }
};

function unlessLost(error: Error): void {
  if (!losesMessages || !error.message.includes("was lost")) throw error;
}

async function runHere(options: object) {
  try {
    const ctx = newContext(newConfig(options));
    // Workers start only once there has been enough work, and the run that counts must have them.
    while (crossOriginIsolated && answers.length === 0) await exercise(ctx).catch(unlessLost);
    // Workers that are stopped over a lost message never answer.
    if (losesMessages) await Promise.race(answers);
    else await Promise.all(answers);
    const outcome = await exercise(ctx);
    if (losesMessages) return outcome;
    return { ...outcome, threads: (await Promise.all(answers)).filter(Boolean).length };
  } catch (error) {
    return { error: `${error}` };
  }
}

export type Outcome = Awaited<ReturnType<typeof runHere>>;

function runInWorker(): Promise<Outcome> {
  const worker = new PlainWorker(`/page.js${location.search}`, { type: "module" });
  return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
}

const { inWorker, losesMessages, ...options } = JSON.parse(decodeURIComponent(location.search.slice(1)));
if (typeof document === "undefined") postMessage(await runHere(options));
else document.body.textContent = JSON.stringify(await (inWorker ? runInWorker() : runHere(options)));
