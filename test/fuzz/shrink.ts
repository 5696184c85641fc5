// Makes a failing case smaller, for as long as it fails in the same way.

import type { Case } from "./case.js";
import type { Failure, Verdict } from "./check.js";
import { DIMENSIONS, type Program } from "./generate/program.js";
import { use } from "./generate/scope.js";
import { printEntry } from "./source.js";
import { plainest, print, replace, subexpressions, type Expr } from "./syntax.js";
import { fits, isReturnable } from "./types.js";

/** Each try costs a compilation. A deeper part gets its turn once one above it has moved up. */
const MOST_STAND_INS = 5;

type Step = (subject: Case) => Iterable<Case>;

function* plainerConfigs(subject: Case): Iterable<Case> {
  if (subject.tunesByName) yield { ...subject, tunesByName: false };
  for (const dropped of Object.keys(subject.options)) {
    const kept = Object.entries(subject.options).filter(([name]) => name !== dropped);
    yield { ...subject, options: Object.fromEntries(kept) };
  }
}

function* smallerInputs(subject: Case): Iterable<Case> {
  const { inputs, grows } = subject;
  // At small sizes, a constant can pass for growth.
  if (grows) return yield* grows.map((_, k) => ({ ...subject, grows: grows.toSpliced(k, 1) }));
  if (inputs.length > 1) return yield* inputs.map((lengths) => ({ ...subject, inputs: [lengths] }));
  for (const name of DIMENSIONS) {
    const length = inputs[0][name];
    for (const shorter of new Set([1, 2, length >> 1, length - (length >> 3), length - 1])) {
      if (shorter >= 0 && shorter < length) yield { ...subject, inputs: [{ ...inputs[0], [name]: shorter }] };
    }
  }
}

/** The body with another result, under the same leading `const`s. */
function returning(body: Expr, result: Expr): Expr {
  if (!body.binds) return result;
  return { ...body, type: result.type, parts: [body.parts[0], returning(body.parts[1] as Expr, result)] };
}

/** The body with one of its parts as its result. */
function* parts({ body }: Program): Iterable<Expr> {
  for (const result of subexpressions(body).slice(1))
    if (isReturnable(result.type)) yield* [result, returning(body, result)];
}

/** The body with something shorter for its subexpression of that number. */
function* standIns({ body, parameters }: Program, at: number): Iterable<Expr> {
  const old = subexpressions(body)[at];
  if (!old) return;
  const fitting = (exprs: Expr[]): Expr[] => exprs.filter(({ type }) => fits(type, old.type));
  const inside = fitting(subexpressions(old).slice(1));
  const candidates = [
    plainest(old.type),
    ...fitting(parameters.map(use)),
    ...inside.slice(0, MOST_STAND_INS),
  ];
  for (const by of candidates) yield replace(body, old, by);
}

/** Whether every name in use is still bound. */
function isClosed(source: string): boolean {
  const bound = source.match(/const v\d+|\(\[?(v\d+(, ?)?)+\]?\) =>/g)?.join() ?? "";
  const names = new Set(bound.match(/v\d+/g));
  return (source.match(/\bv\d+/g) ?? []).every((name) => names.has(name));
}

const smallerPrograms = (bodies: (program: Program) => Iterable<Expr>): Step =>
  function* (subject) {
    const { length } = print(subject.program.body);
    for (const body of bodies(subject.program)) {
      const program = { ...subject.program, body };
      if (print(body).length < length && isClosed(printEntry(program))) yield { ...subject, program };
    }
  };

export interface Failing {
  readonly subject: Case;
  readonly failure: Failure;
}

export async function shrink(
  start: Failing,
  check: (subject: Case) => Promise<Verdict>,
  seconds: number,
): Promise<Failing> {
  const deadline = Date.now() + seconds * 1000;
  let best = start;
  const tried = new Set<string>();

  async function improve(step: Step): Promise<boolean> {
    for (const subject of step(best.subject)) {
      if (Date.now() >= deadline) break;
      const key = JSON.stringify({ ...subject, program: printEntry(subject.program) });
      if (tried.has(key)) continue;
      tried.add(key);
      const { failure } = await check(subject);
      if (failure?.kind !== start.failure.kind) continue;
      best = { subject, failure };
      return true;
    }
    return false;
  }

  for (let before; before !== best;) {
    before = best;
    for (let at = 0; at < subexpressions(best.subject.program.body).length && Date.now() < deadline; at++)
      while (await improve(smallerPrograms((program) => standIns(program, at))));
    for (const step of [smallerPrograms(parts), smallerInputs, plainerConfigs]) while (await improve(step));
  }
  return best;
}
