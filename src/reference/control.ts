// Scalar operations, checks, branches and loops.

import { ProgramError } from "../errors.js";
import { scalarFunction } from "../ir/evaluate.js";
import { describeFailure } from "../ir/failure.js";
import type { StmtOf } from "../ir/nodes.js";
import type { ScalarValue } from "../ir/scalars.js";
import type { Machine, Step } from "./machine.js";

export function prim(stmt: StmtOf<"prim">, m: Machine): Step {
  const f = scalarFunction(stmt.op, stmt.args[0].type, stmt.out[0].type);
  const [out, a, b, c] = m.placesOf([...stmt.out, ...stmt.args]);
  const r = m.registers as ScalarValue[];
  if (stmt.args.length === 1) return () => void (r[out] = f(r[a]));
  if (stmt.args.length === 2) return () => void (r[out] = f(r[a], r[b]));
  return () => void (r[out] = f(r[a], r[b], r[c]));
}

export function check(stmt: StmtOf<"check">, m: Machine): Step {
  const [test, ...values] = m.placesOf(stmt.args);
  return () => {
    if (!m.registers[test]) throw new ProgramError(describeFailure(stmt.failure, m.read<number>(values)));
  };
}

export function branch(stmt: StmtOf<"if">, m: Machine): Step {
  const [test, ...out] = m.placesOf([...stmt.args, ...stmt.out]);
  const [yes, no] = stmt.blocks.map((block) => m.compile(block));
  const r = m.registers;
  return () => {
    const taken = r[test] ? yes : no;
    taken.run();
    for (let k = 0; k < out.length; k++) r[out[k]] = r[taken.results[k]];
  };
}

export function loop(stmt: StmtOf<"loop">, m: Machine): Step {
  const body = m.compile(stmt.blocks[0]);
  return m.step(stmt, ([count, ...start]) => {
    let state = start;
    for (let i = 0; i < (count as number); i++) {
      m.registers[body.params[0]] = i;
      m.write(body.params, state, 1);
      body.run();
      state = m.read(body.results);
    }
    return state;
  });
}

export function repeat(stmt: StmtOf<"repeat">, m: Machine): Step {
  const body = m.compile(stmt.blocks[0]);
  const [again, ...next] = body.results;
  return m.step(stmt, (start) => {
    let state = start;
    do {
      m.write(body.params, state);
      body.run();
      state = m.read(next);
    } while (m.registers[again]);
    return state;
  });
}
