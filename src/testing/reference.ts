import { ArgumentError, ProgramError } from "../errors.js";
import { assembleOutput, describeValue, flattenArguments, flattenInput } from "../values/index.js";
import type { Entry } from "../lang/index.js";
import { interpret } from "../reference/index.js";
import type { Context } from "../runtime/api.js";
import { definitionOf } from "../runtime/calls/definition.js";
import { outcomeOf, withoutRounding, type Outcome } from "./agreement.js";
import { arbitraryArguments, type ArgumentOptions } from "./arbitraries.js";
import { describeDifference, firstDifference } from "./compare.js";
import { LawWatcher } from "./laws.js";
import { CHECK_OPTIONS, checkOptions, type CheckOptions } from "./options.js";
import { mayLeaveRange } from "./range.js";
import { tolerancesOf } from "./rounding.js";
import { search, type Trial } from "./search.js";
import { show } from "./show.js";

/**
 * Runs the entry on generated arguments, on `ctx` and on the reference, and rejects with a shrunk counterexample
 * where they differ, or where an operator in the entry breaks a law it is trusted with. Arguments on which the
 * reference raises `ProgramError` are discarded; if nearly all are, that is reported.
 */
export async function checkAgainstReference<P extends unknown[], R>(
  ctx: Context,
  entry: Entry<P, R>,
  options: CheckOptions & NoInfer<ArgumentOptions<P>> = {},
): Promise<void> {
  if (typeof ctx?.run !== "function")
    throw new ArgumentError(`Expected a context, but got ${describeValue(ctx)}.`);
  checkOptions(options, [...CHECK_OPTIONS, "parameters"]);
  const { parameters, result, program } = definitionOf(entry);
  const tolerances = tolerancesOf(options.tolerance);
  // Asking for exact results does not make float addition associative.
  const lawTolerances = tolerances.f32 > tolerancesOf(undefined).f32 ? tolerances : tolerancesOf(undefined);
  const { backend } = await ctx.info();
  const valueOf = (outcome: Outcome): unknown =>
    outcome instanceof ProgramError ? String(outcome) : assembleOutput(result, outcome);

  async function runOnContext(args: unknown[]): Promise<Outcome> {
    try {
      return flattenInput(result, await ctx.run(entry, ...(args as never)), "The result");
    } catch (error) {
      if (error instanceof ProgramError) return error;
      throw error;
    }
  }

  async function attempt(args: unknown[]): Promise<Trial> {
    const inputs = flattenArguments(program.name, parameters, args);
    const watcher = new LawWatcher(lawTolerances);
    const expected = outcomeOf(() => interpret(program, inputs, { onOperator: watcher.onOperator }));
    if (expected instanceof ProgramError) return expected;
    if (watcher.broken) return [`breaks a law: ${watcher.broken}`, `Arguments: ${show(args)}`];

    const actual = await runOnContext(args);
    const remaining = withoutRounding(program, inputs, tolerances, [actual, expected]);
    const difference = firstDifference(valueOf(remaining), valueOf(expected));
    if (!difference) return undefined;
    if (!(actual instanceof ProgramError) && mayLeaveRange(program, inputs, actual)) return undefined;
    return [
      `differs on ${backend}: ${describeDifference(difference)}`,
      `Arguments: ${show(args)}`,
      `On ${backend}: ${show(valueOf(actual))}`,
      `On the reference: ${show(valueOf(expected))}`,
    ];
  }

  const inputs = arbitraryArguments(entry, { maxSize: options.maxSize, parameters: options.parameters });
  await search(`Entry ${JSON.stringify(program.name)}`, inputs, options, attempt);
}
