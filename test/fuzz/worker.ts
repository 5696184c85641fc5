// The child process of `Checker`: answers each case with its verdict.

import { backends } from "../support/backends.js";
import type { Case } from "./case.js";
import { check } from "./check.js";

process.on("message", async (subject: Case) => process.send!(await check(subject, backends[0])));
process.on("disconnect", () => process.exit());
process.send!({});
