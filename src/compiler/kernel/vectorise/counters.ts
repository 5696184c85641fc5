// Lanes leave a search at different times, but those still in it agree on its counter. Kept apart from each lane's
// own last value, the counter stays a scalar, and what it indexes is one load instead of a gather.
//
//   k = repeat 0 { (k) =>               k = repeat 0, true, 0 { (last, running, k) =>
//     again = test(xs[k])        →        again = running && test(xs[k])
//     yield again, again ? k + 1 : k }    yield again, again ? k + 1 : last, again, k + 1 }

import { Builder } from "../../../ir/builder.js";
import { editStmts } from "../../../ir/edit.js";
import {
  type Atom,
  type Block,
  FALSE,
  newVar,
  type Stmt,
  type StmtOf,
  TRUE,
  varLike,
} from "../../../ir/nodes.js";
import { apply } from "../../../ir/rewriter.js";
import { assigns, contains, containsKind, definitions } from "../../../ir/walk.js";
import { type Strides, stridesIn } from "../../analysis/strides.js";

/** What a slot of the state gains in each round that goes on, if that is a constant. */
function stepOf(body: Block, slot: number, binders: ReadonlyMap<Atom, Stmt>): Atom | undefined {
  const [param, [again], next] = [body.params[slot], body.results, body.results[slot + 1]];
  const choice = binders.get(next);
  if (choice?.kind !== "prim" || choice.op !== "select" || choice.args[0] !== again) return undefined;
  const sum = binders.get(choice.args[1]);
  const counts =
    sum?.kind === "prim" && sum.op === "add" && sum.args[0] === param && sum.args[1].kind === "const";
  return counts && param.type === "i32" && choice.args[2] === param ? sum.args[1] : undefined;
}

function inStep(loop: StmtOf<"repeat">, strides: Strides): Stmt {
  const [body] = loop.blocks;
  const binders = definitions(body.stmts);
  const addresses = (slot: number): boolean => {
    const following = stridesIn(body, [body.params[slot]]);
    return contains(body.stmts, ({ kind, args }) => kind === "load" && following.has(args[0]));
  };
  const slot = loop.args.findIndex(
    (start, k) => !strides.has(start) && stepOf(body, k, binders) && addresses(k),
  );
  if (slot < 0 || !strides.has(body.results[0]) || contains(body.stmts, assigns)) return loop;

  const b = new Builder();
  const [state, running, counter] = [body.params.map(varLike), newVar("bool"), newVar("i32")];
  const round = b.block([...state, running, counter], () => {
    const moved = b.op("add", counter, stepOf(body, slot, binders) as Atom);
    const goOn = (): Atom[] => apply(b, body, state.with(slot, counter));
    const [again, ...next] = b.if(running, goOn, () => [FALSE, ...state]);
    return [again, ...next, again, moved];
  });
  const out = [...loop.out, varLike(running), varLike(counter)];
  return { ...loop, out, args: [...loop.args, TRUE, loop.args[slot]], blocks: [round], inStep: 1 };
}

/** `body` is that of a `par`, and is sequential. */
export function withScalarCounters(body: Block): Block {
  if (!containsKind(body.stmts, "repeat")) return body;
  const strides = stridesIn(body, body.params);
  return {
    ...body,
    stmts: editStmts(body.stmts, (stmt) => (stmt.kind === "repeat" ? inStep(stmt, strides) : stmt)),
  };
}
