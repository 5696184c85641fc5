import type { Failing } from "./shrink.js";
import { printSnippet } from "./snippet.js";
import type { Device } from "./worker.js";

/** What went wrong, how to replay it, and a script that shows it. */
export async function describeFailure(
  { subject, failure }: Failing,
  device: Device,
  flags: readonly string[],
): Promise<string> {
  return [
    `Seed ${subject.seed} failed: ${failure.kind}`,
    failure.detail,
    `Replay: npm run fuzz -- ${flags.join(" ")} --replay ${subject.seed}`,
    "",
    await printSnippet(subject, device, failure.tuning ?? {}),
  ].join("\n");
}
