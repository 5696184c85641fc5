// Picks the command, and turns its outcome into an exit code.

import { createRequire } from "node:module";
import { autotune } from "./commands/autotune.js";
import { bench } from "./commands/bench.js";
import { dataset } from "./commands/dataset.js";
import { explain } from "./commands/explain.js";
import { EXPORT_COMMANDS } from "./commands/export.js";
import { repl } from "./commands/repl.js";
import { run } from "./commands/run.js";
import { describeFailure, UsageError } from "./failures.js";
import type { Host } from "./host.js";
import { CommandLine, formatHelp, HELP, type Command } from "./options.js";
import { formatTable } from "./table.js";

export const COMMANDS: readonly Command[] = [
  run,
  explain,
  dataset,
  bench,
  autotune,
  repl,
  ...EXPORT_COMMANDS,
];

function overview(): string {
  const table = formatTable(COMMANDS.map(({ name, summary }) => [`  ${name}`, summary.split("\n")[0]]));
  const more = "kenaz COMMAND --help lists a command's options, and kenaz --version gives the version.";
  return `Usage: kenaz COMMAND [options]\n\nCommands:\n${table}\n\n${more}\n\nExample:\n  ${run.example}\n`;
}

function version(): string {
  return (createRequire(import.meta.url)("kenaz/package.json") as { version: string }).version;
}

const commandNamed = (name: string | undefined): Command | undefined =>
  COMMANDS.find((command) => command.name === name);

async function dispatch([name, ...words]: readonly string[], host: Host): Promise<void> {
  if (name === "--version" || name === "-V") return host.write(`${version()}\n`);
  if (name === "--help" || name === "-h" || name === "help") {
    const topic = commandNamed(words[0]);
    return host.write(topic ? formatHelp(topic) : overview());
  }
  const command = commandNamed(name);
  if (!command) {
    const problem = name === undefined ? "No command given" : `Unknown command "${name}"`;
    throw new UsageError(`${problem}. The commands are ${COMMANDS.map((known) => known.name).join(", ")}.`);
  }
  const line = new CommandLine(words, [...command.options, HELP]);
  return line.has(HELP.name) ? host.write(formatHelp(command)) : command.run(line, host);
}

/** Gives the exit code: 0, 1 for a failure, or 2 for a wrong command line. */
export async function runCommand(words: readonly string[], host: Host): Promise<number> {
  try {
    await dispatch(words, host);
    return 0;
  } catch (error) {
    host.log(`kenaz: ${describeFailure(error)}`);
    if (!(error instanceof UsageError)) return 1;
    host.log(`See kenaz ${commandNamed(words[0]) ? `${words[0]} ` : ""}--help.`);
    return 2;
  }
}
