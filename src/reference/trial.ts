// Runs one block by itself, within a budget, for the tracer to try an operator on sample values.

import { primitive } from "../ir/builder.js";
import { withBody } from "../ir/edit.js";
import { TRUE, type Block, type Stmt, type Var } from "../ir/nodes.js";
import { compileStmt } from "./index.js";
import type { Value } from "./list.js";
import { Machine, type Procedure, type Step } from "./machine.js";

/** The block would take more steps than it was allowed. */
export class OverBudget {}

const SIZED: ReadonlySet<Stmt["kind"]> = new Set([
  "tabulate",
  "reduce",
  "scan",
  "filter",
  "scatter",
  "reduceByIndex",
  "bucket",
  "loop",
]);

export class Trial {
  private left: number = 0;
  private readonly machine: Machine = new Machine((stmt, machine) => this.metered(stmt, machine));
  private readonly procedure: Procedure;

  constructor(
    block: Block,
    private readonly budget: number,
  ) {
    this.procedure = this.machine.compile(block);
  }

  /** Gives a variable from outside the block its value. */
  set(variable: Var, value: Value): void {
    this.machine.registers[this.machine.place(variable)] = value;
  }

  /** Throws `OverBudget`, or the `ProgramError` of a failed check. */
  run(args: readonly Value[]): Value[] {
    const { machine, procedure } = this;
    this.left = this.budget;
    machine.write(procedure.params, args);
    procedure.run();
    return machine.read(procedure.results);
  }

  private metered(stmt: Stmt, machine: Machine): Step {
    // A `repeat` may have no statement that would spend anything, so it is given one.
    const ticking =
      stmt.kind === "repeat"
        ? withBody(stmt, [primitive("not", "bool", [TRUE]), ...stmt.blocks[0].stmts])
        : stmt;
    const step = compileStmt(ticking, machine);
    const count = SIZED.has(stmt.kind) ? machine.place(stmt.args[0]) : undefined;
    return () => {
      this.spend(count === undefined ? 1 : Math.max(1, machine.registers[count] as number));
      step();
    };
  }

  private spend(steps: number): void {
    if ((this.left -= steps) < 0) throw new OverBudget();
  }
}
