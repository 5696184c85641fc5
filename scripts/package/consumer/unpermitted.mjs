// For Deno with no permissions. Whatever would have prompted is "denied" afterwards, even if its error was caught.
/* global Deno */
import { array, entry, i32, listDevices, newConfig, newContext } from "kenaz";

let threads = false;
process.on("worker", (worker) => worker.on("message", () => (threads = true)));

const total = entry("total", [array(i32)], (xs) => xs.sum());
const threes = new Int32Array(1_000_000).fill(3);
const cpu = newContext(newConfig({ backend: "cpu", numThreads: 2 }));
// Workers start only once there has been enough work.
for (let round = 0; round < 10_000 && !threads; round++) await cpu.run(total, threes);
const sums = { cpu: await cpu.run(total, threes), auto: await newContext().run(total, threes) };
await listDevices();

const names = ["env", "ffi", "net", "read", "run", "sys", "write"];
const refused = names.filter((name) => Deno.permissions.querySync({ name }).state !== "prompt");
console.log(JSON.stringify({ ...sums, threads, refused }));
