#!/usr/bin/env node
// The `kenaz` executable. Node runs module hooks on a thread of their own, and loads this same file there for them.

import { isMainThread } from "node:worker_threads";

export { load, resolve } from "./loader/hooks.js";

if (isMainThread) {
  const { runProcess } = await import("./process.js");
  void runProcess(import.meta.url);
}
