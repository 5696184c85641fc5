// A backend may drop a failed check only if the value behind it is not needed. To tell, the reference runs the
// program with junk in place of each bad read or quotient. If the results depend on the junk, it is needed.

import { ProgramError } from "../../src/errors.js";
import { Builder } from "../../src/ir/builder.js";
import { flattenArguments } from "../../src/values/index.js";
import { constant, type Atom, type Stmt } from "../../src/ir/nodes.js";
import { Rewriter } from "../../src/ir/rewriter.js";
import { isInteger } from "../../src/ir/scalars.js";
import { DEFINITION, type Definition } from "../../src/ir/signature.js";
import { interpret } from "../../src/reference/index.js";
import { firstDifference } from "../../src/testing/compare.js";

const DIVISIONS = ["div", "mod", "quot", "rem"];
const REPLACED_CHECKS = /^Index|^Integer division/;

class Junk extends Rewriter {
  constructor(private readonly junk: number) {
    super(new Builder());
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const { b } = this;
    const [first, second] = this.atoms(stmt.args);
    const inRange = (): Atom => b.op("and", b.op("le", 0, second), b.op("lt", second, b.length(first)));
    const orJunk = (test: Atom) =>
      b.if(
        test,
        () => super.stmt(stmt),
        () => [constant(stmt.out[0].type, this.junk)],
      );

    if (stmt.kind === "check" && REPLACED_CHECKS.test(stmt.failure.text[0])) return [];
    if (stmt.kind === "prim" && DIVISIONS.includes(stmt.op) && isInteger(second.type))
      return orJunk(b.op("ne", second, 0));
    if (stmt.kind === "index" && stmt.out[0].rank === 0) return orJunk(inRange());
    if (stmt.kind === "index") b.check(inRange(), { text: ["no junk for a row"], site: "" });
    if (stmt.kind === "update") {
      const at = this.atom(stmt.args[2]);
      const test =
        stmt.args.length === 3
          ? b.op("and", b.op("le", 0, at), b.op("lt", at, b.length(first)))
          : constant("bool", false);
      b.check(test, { text: ["no junk for an update"], site: "" });
    }
    return super.stmt(stmt);
  }
}

/** For arguments on which the reference fails. False where it cannot tell. */
export function mustFail(entry: object, args: readonly unknown[]): boolean {
  const { parameters, program } = (entry as { [DEFINITION]: Definition })[DEFINITION];
  const inputs = flattenArguments(program.name, parameters, args);
  const run = (junk: number) => interpret({ ...program, body: new Junk(junk).block(program.body) }, inputs);
  try {
    return firstDifference(run(0), run(3)) !== undefined;
  } catch (error) {
    // Junk among offsets can give a row a negative length.
    if (error instanceof ProgramError || error instanceof RangeError) return false;
    throw error;
  }
}
