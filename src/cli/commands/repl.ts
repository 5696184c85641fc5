import { createRequire } from "node:module";
import { resolve } from "node:path";
import * as kenaz from "../../index.js";
import * as io from "../../io/index.js";
import { CONFIG_OPTIONS, configFrom, describeDevice, withContext } from "../config.js";
import { describeFailure } from "../failures.js";
import { BREAK, type Host, type LineReader } from "../host.js";
import { withoutTypes } from "../loader/source.js";
import type { Command } from "../options.js";
import { loadExports } from "../program.js";
import { show } from "../repl/show.js";
import { isExpression, looksUnfinished, statementsOf, syntaxError } from "../repl/syntax.js";
import { Workspace } from "../repl/workspace.js";

/** At a terminal, longer results are cut. */
const LONGEST_SHOWN = 4000;

/** Lets the head of a module be pasted. What it imports from kenaz is there already. */
function asScript(text: string): string {
  const rest = text.replace(/^\s*import\s+(type\s+)?\{[\w\s,]*\}\s*from\s*["']kenaz(\/io)?["'];?/, "");
  if (/^\s*import\b[^]*["'];?\s*$/.test(rest)) {
    throw new kenaz.ArgumentError(
      "There is no import at the prompt. Use require, or start with: kenaz repl PROGRAM.",
    );
  }
  return withoutTypes(rest.replace(/^\s*export\s+(?=const|let|function|class|type|interface)/, ""));
}

/** Reads lines until they make a script, or cannot. Undefined at the end of the input. */
async function readScript(lines: LineReader): Promise<string | undefined> {
  let text = await lines.next("kenaz> ");
  if (text === undefined || text.trim() === ".exit") return undefined;
  while (!`\n${text}`.endsWith(`\n${BREAK}`)) {
    const script = asScript(text);
    const error = !isExpression(script) && syntaxError(script);
    if (!error) return script;
    const more: string | undefined = looksUnfinished(text) ? await lines.next("   ... ") : undefined;
    if (more === undefined) throw error;
    text += `\n${more}`;
  }
  return "";
}

async function evaluate(script: string, workspace: Workspace, cuts: boolean, host: Host): Promise<void> {
  for (const statement of statementsOf(script)) {
    const outcome = await workspace.evaluate(statement);
    const texts =
      "values" in outcome
        ? outcome.values.map(io.writeText)
        : outcome.plain === undefined
          ? []
          : [await show(outcome.plain)];
    for (const text of texts) {
      const cut = cuts && text.length > LONGEST_SHOWN && !text.includes("\n");
      await host.write(`${cut ? `${text.slice(0, LONGEST_SHOWN)}…` : text}\n`);
    }
  }
}

/** Goes on after a failure, and gives how many there were. */
async function converse(lines: LineReader, workspace: Workspace, host: Host): Promise<number> {
  for (let failures = 0; ;) {
    try {
      const script = await readScript(lines);
      if (script === undefined) return failures;
      await evaluate(script, workspace, lines.interactive, host);
    } catch (error) {
      failures++;
      host.log(describeFailure(error));
    }
  }
}

export const repl: Command = {
  name: "repl",
  summary:
    "Evaluate expressions at a prompt.\n" +
    "The names of kenaz, kenaz/io and PROGRAM are loaded, ctx is an open context, and it is the last result.",
  operands: "[PROGRAM]",
  options: CONFIG_OPTIONS,
  example: "echo 'iota(5).map((x) => x.mul(x))' | kenaz repl",

  async run(line, host) {
    const [path] = line.operands(1);
    const exports = path === undefined ? {} : await loadExports(path, host);
    await withContext(await configFrom(line, host), async (ctx) => {
      const device = await describeDevice(ctx);
      const require = createRequire(resolve("prompt"));
      const workspace = new Workspace(ctx, { ...kenaz, ...io, ctx, require, ...exports });
      const lines = host.openLines();
      if (lines.interactive) host.log(`kenaz on ${device}. Try iota(5).sum(), and leave with Ctrl-D.`);
      const failures = await converse(lines, workspace, host).finally(() => lines.close());
      if (failures > 0 && !lines.interactive)
        throw new kenaz.ArgumentError(`Inputs that failed: ${failures}.`);
    });
  },
};
