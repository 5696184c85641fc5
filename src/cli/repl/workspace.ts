// Evaluates statements in one lasting scope. Each is traced as an entry of its own, so that the language
// works at the prompt. Traced values that come of it are computed at once, and live on as constants.

import { compileFunction } from "node:vm";
import { constant, entry, type Context, type Value } from "../../index.js";
import { takeApart } from "../../io/entries.js";
import type { DataValue } from "../../io/index.js";
import type { Schema } from "../../ir/signature.js";
import { Symbolic } from "../../lang/values.js";
import { definitionOf } from "../../runtime/calls/definition.js";
import { typeOf } from "../timing.js";
import { declaredNames, isExpression, syntaxError, wrap } from "./syntax.js";

/** What an expression gave: flat values if it was traced. */
export type Outcome = { readonly values: readonly DataValue[] } | { readonly plain: unknown };

/** The name under which the value of the last expression is kept. */
const LAST = "it";
const DEEPEST = 64;

function isTraced(value: unknown, depth: number = 0): boolean {
  if (value instanceof Symbolic) return true;
  const isProduct = Array.isArray(value) || (value instanceof Object && value.constructor === Object);
  if (!isProduct || depth > DEEPEST) return false;
  const items = Object.values(value);
  return items.length > 0 && items.every((item) => isTraced(item, depth + 1));
}

type Bindings = Record<string, unknown>;

export class Workspace {
  private readonly scope: Bindings;

  constructor(
    private readonly ctx: Context,
    bindings: Bindings,
  ) {
    this.scope = Object.assign(Object.create(null), bindings, { [LAST]: undefined });
  }

  /** A statement that fails binds and assigns nothing. */
  async evaluate(statement: string): Promise<Outcome> {
    const before = { ...this.scope };
    const expression = isExpression(statement);
    const script = expression
      ? `return { ${LAST}: (${statement}\n) };`
      : `${statement}\n;return { ${declaredNames(statement).join(", ")} };`;
    try {
      const values = await this.execute(script, before);
      if (!expression) return { plain: undefined };
      return values ? { values } : { plain: (this.scope[LAST] = await this.scope[LAST]) };
    } catch (error) {
      for (const name of Object.keys(this.scope)) if (!(name in before)) delete this.scope[name];
      Object.assign(this.scope, before);
      throw error;
    }
  }

  /** Gives the flat values of the script's expression, if that is traced. */
  private async execute(script: string, before: Bindings): Promise<DataValue[] | undefined> {
    const { scope } = this;
    const awaits = syntaxError(script, false) !== undefined;
    const call = compileFunction(wrap(script, awaits), [], {
      contextExtensions: [scope],
      filename: "prompt",
      lineOffset: -1,
    });
    // Tracing is synchronous, so a script that waits runs outside it.
    const awaited: Bindings | undefined = awaits ? await call() : undefined;
    let names: string[] = [];
    const traced = entry("prompt", [], (): Value => {
      const bound: Bindings = awaited ?? call();
      Object.assign(scope, bound);
      // A promise's failure is told when it is looked at, and must not end the process before that.
      for (const value of Object.values(bound)) if (value instanceof Promise) value.catch(() => undefined);
      const isFresh = (name: string): boolean => Object.hasOwn(bound, name) || scope[name] !== before[name];
      names = Object.keys(scope).filter((name) => isFresh(name) && isTraced(scope[name]));
      return names.map((name) => scope[name]);
    });
    if (names.length === 0) return undefined;
    const results = (await this.ctx.run(traced)) as unknown[];
    const { items } = definitionOf(traced).result as Schema & { kind: "tuple" };
    names.forEach((name, i) => (scope[name] = constant(typeOf(items[i]), results[i] as never)));
    const last = names.indexOf(LAST);
    return last < 0 ? undefined : takeApart(items[last], results[last]);
  }
}
