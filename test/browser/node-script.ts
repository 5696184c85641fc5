// A script to bundle for Node. It never frees its context, and must end all the same.

import { newConfig, newContext, type Backend } from "kenaz";
import { exercise } from "./exercise.js";

exercise(newContext(newConfig({ backend: process.argv[2] as Backend }))).then(
  (outcome) => console.log(JSON.stringify(outcome)),
  (error) => console.log(JSON.stringify({ error: `${error}` })),
);
