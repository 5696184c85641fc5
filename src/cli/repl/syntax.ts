// What a line typed at the prompt is made of. JavaScript's own compiler answers each question.

import { compileFunction } from "node:vm";

const STRINGS_AND_COMMENTS =
  /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`|\/\/.*|\/\*[^]*?\*\//g;
const IDENTIFIER = /[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;

/** A function's body for `script`, which must be called as `compileFunction(…)()`. */
export const wrap = (script: string, awaits: boolean): string =>
  `"use strict"; return (${awaits ? "async " : ""}() => {\n${script}\n})();`;

export function syntaxError(script: string, awaits: boolean = true): Error | undefined {
  try {
    compileFunction(wrap(script, awaits));
    return undefined;
  } catch (error) {
    return error as Error;
  }
}

/** Whether text that does not compile may do so with more lines. */
export function looksUnfinished(text: string): boolean {
  const code = text.replace(STRINGS_AND_COMMENTS, (found) => (found.startsWith("/") ? " " : "0")).trimEnd();
  const count = (pattern: RegExp): number => code.match(pattern)?.length ?? 0;
  return count(/[([{]/g) > count(/[)\]}]/g) || /`|\/\*|[-+*/%&|?:=<>,.]$/.test(code);
}

/** Splits a script at each semicolon that has whole statements on both sides. */
export function statementsOf(script: string): string[] {
  const code = script.replace(STRINGS_AND_COMMENTS, (found) => " ".repeat(found.length));
  for (const { index } of code.matchAll(/;/g)) {
    const [first, rest] = [script.slice(0, index), script.slice(index + 1)];
    const whole = !syntaxError(`${first};`) || isExpression(first);
    if (whole && !syntaxError(rest)) return [first, ...statementsOf(rest)];
  }
  return script.replace(STRINGS_AND_COMMENTS, (found) => (found.startsWith("/") ? "" : found)).trim()
    ? [script]
    : [];
}

/** `{ a: 1 }` counts as one, and the declaration of a function or class does not. */
export function isExpression(statement: string): boolean {
  return !/^\s*(async\s+function|function|class)\b/.test(statement) && !syntaxError(`(${statement}\n)`);
}

/** The names that can be declared alone, but not beside the statement. */
export function declaredNames(statement: string): string[] {
  const words = new Set(statement.match(IDENTIFIER));
  return [...words].filter(
    (name) => !syntaxError(`let ${name};`) && syntaxError(`${statement}\n;let ${name};`),
  );
}
