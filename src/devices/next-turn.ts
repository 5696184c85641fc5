// Taken at once, as a test runner may later put fakes in their place, which never fire.
const { setImmediate, setTimeout, MessageChannel } = globalThis;

/**
 * Resolves once the event loop has had a turn. Browsers slow timers to 4 ms, and to a second in a hidden tab,
 * so a message does it there. jsdom has only the timer.
 */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    if (typeof MessageChannel !== "function") return void setTimeout(resolve, 0);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
