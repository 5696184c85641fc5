import type { TestBackend } from "../support/backends.js";
import type { Failing } from "./shrink.js";
import { printSnippet } from "./snippet.js";

/** What went wrong, how to replay it, and a script that shows it. */
export async function describeFailure({ subject, failure }: Failing, backend: TestBackend): Promise<string> {
  return [
    `Seed ${subject.seed} failed on ${backend.name}: ${failure.kind}`,
    failure.detail,
    `Replay: npm run fuzz -- --backend ${backend.name} --replay ${subject.seed}`,
    "",
    await printSnippet(subject, backend, failure.tuning ?? {}),
  ].join("\n");
}
