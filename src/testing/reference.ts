import { ArgumentError, messageOf, ProgramError } from "../errors.js";
import {
  assembleOutput,
  checkNoSurplus,
  describeValue,
  flattenArguments,
  flattenInput,
  refuse,
} from "../values/index.js";
import type { Leaf } from "../ir/program.js";
import { containsKind } from "../ir/walk.js";
import type { Entry } from "../lang/index.js";
import { interpret } from "../reference/index.js";
import type { Context } from "../runtime/api.js";
import { definitionOf } from "../runtime/calls/definition.js";
import { Agreement, outcomeOf, type Outcome, type Verdict } from "./agreement.js";
import { arbitraryArguments, type ArgumentOptions } from "./arbitraries.js";
import { judgeCollisions } from "./collisions.js";
import { describeDifference, firstDifference, type Difference } from "./compare.js";
import { LawWatcher } from "./laws.js";
import { CHECK_OPTIONS, checkOptions, type CheckOptions } from "./options.js";
import { mayLeaveRange } from "./range.js";
import { tolerancesOf } from "./rounding.js";
import { search, type Trial } from "./search.js";
import { show } from "./show.js";

interface ReferenceOptions extends CheckOptions {
  /** Is told, once, of the runs that could not be judged. By default it warns. Throw from it to fail the check. */
  onUnjudged?: (message: string) => void;
}

const OUT_OF_RANGE = "a product of floats may overflow or underflow when it is regrouped";
const NO_CHOICE_FITS = "A scatter gets one index twice here, but no choice among its values gives this.";

/** Weighs all that the language leaves open: rounding, colliding scatters, and the grouping of products. */
function judge(
  agreement: Agreement,
  inputs: readonly Leaf[],
  [actual, expected]: readonly [Outcome, Outcome],
): Verdict & { readonly collides?: boolean } {
  const { program } = agreement;
  const plain = agreement.judge(actual, expected, (variant) => outcomeOf(() => interpret(variant, inputs)));
  if (plain.kind !== "wrong") return plain;
  const chosen = containsKind(program.body.stmts, "scatter")
    ? judgeCollisions(agreement, inputs, actual)
    : undefined;
  if (chosen && chosen.kind !== "wrong") return chosen;
  if (!(actual instanceof ProgramError) && mayLeaveRange(program, inputs, actual)) {
    return { kind: "unjudged", reason: OUT_OF_RANGE };
  }
  return chosen ? { ...chosen, collides: true } : plain;
}

/** `reasons` has one for each run that was not judged. */
function describeUnjudged(reasons: readonly string[], runs: number, seed: number): string {
  const lines = [...new Set(reasons)].map(
    (reason) => `In ${reasons.filter((other) => other === reason).length}, ${reason}.`,
  );
  return [
    `differed from the reference in ${reasons.length} of ${runs} runs that could not be judged.`,
    ...lines,
    `Lower maxSize, or pass generators of your own. Replay with { seed: ${seed} }.`,
  ].join("\n  ");
}

/**
 * Runs the entry on generated arguments, on `ctx` and on the reference, and rejects with a shrunk counterexample
 * where they differ, or where an operator in the entry breaks a law it is trusted with. Arguments on which the
 * reference raises `ProgramError` are discarded; if nearly all are, that is reported. So are runs whose result
 * could be shown neither right nor wrong, by a warning.
 */
export function checkAgainstReference<P extends unknown[], R>(
  ctx: Context,
  entry: Entry<P, R>,
  options?: ReferenceOptions & NoInfer<ArgumentOptions<P>>,
): Promise<void>;
export async function checkAgainstReference<P extends unknown[], R>(
  ...given: [Context, Entry<P, R>, (ReferenceOptions & ArgumentOptions<P>)?]
): Promise<void> {
  checkNoSurplus("checkAgainstReference", 3, given);
  const [ctx, entry, options = {}] = given;
  if (typeof ctx?.run !== "function")
    throw new ArgumentError(`Expected a context, but got ${describeValue(ctx)}.`);
  checkOptions(options, [...CHECK_OPTIONS, "parameters", "onUnjudged"]);
  const { onUnjudged = (message) => console.warn(`kenaz: ${message}`) } = options;
  if (typeof onUnjudged !== "function")
    refuse(() => "Option onUnjudged", "a function", describeValue(onUnjudged));
  const { parameters, result, program } = definitionOf(entry);
  const tolerances = tolerancesOf(options.tolerance);
  const agreement = new Agreement(program, tolerances);
  // Asking for exact results does not make float addition associative.
  const lawTolerances = tolerances.f32 > tolerancesOf(undefined).f32 ? tolerances : tolerancesOf(undefined);
  const { backend } = await ctx.info();
  const valueOf = (outcome: Outcome): unknown =>
    outcome instanceof ProgramError ? String(outcome) : assembleOutput(result, outcome);
  const unjudged: string[] = [];
  let runs = 0;

  async function runOnContext(args: unknown[]): Promise<Outcome> {
    try {
      return flattenInput(result, await ctx.run(entry, ...(args as never)), "The result");
    } catch (error) {
      // By name, as the context may be of another copy of the package, or of another realm.
      if ((error as Error | undefined)?.name === "ProgramError") return new ProgramError(messageOf(error));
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
    const verdict = judge(agreement, inputs, [actual, expected]);
    runs++;
    if (verdict.kind === "unjudged") unjudged.push(verdict.reason);
    if (verdict.kind !== "wrong") return undefined;
    const difference = firstDifference(valueOf(verdict.actual), valueOf(verdict.expected)) as Difference;
    return [
      `differs on ${backend}: ${describeDifference(difference)}`,
      `Arguments: ${show(args)}`,
      `On ${backend}: ${show(valueOf(actual))}`,
      `On the reference: ${show(valueOf(expected))}`,
      ...(verdict.collides ? [NO_CHOICE_FITS] : []),
    ];
  }

  const subject = `Entry ${JSON.stringify(program.name)}`;
  const inputs = arbitraryArguments(entry, { maxSize: options.maxSize, parameters: options.parameters });
  const seed = await search(subject, inputs, options, attempt);
  if (unjudged.length > 0) await onUnjudged(`${subject} ${describeUnjudged(unjudged, runs, seed)}`);
}
