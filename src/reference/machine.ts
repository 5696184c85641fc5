// What compiled statements share: one register for each atom, and a way to compile blocks.

import type { Atom, Block, Stmt, ValueType } from "../ir/nodes.js";
import type { Value, List } from "./list.js";
import type { OnCollision, OperatorUse } from "./observe.js";

/** A compiled statement. */
export type Step = () => void;

/** A compiled block: set the `params` registers, `run`, and read the `results` registers. */
export interface Procedure {
  readonly params: readonly number[];
  readonly results: readonly number[];
  readonly run: Step;
}

export class Machine {
  readonly registers: Value[] = [];
  private readonly places = new Map<Atom, number>();

  constructor(
    private readonly compileStmt: (stmt: Stmt, machine: Machine) => Step,
    public onOperator?: (use: OperatorUse) => void,
    readonly onCollision?: OnCollision,
  ) {}

  place(atom: Atom): number {
    let place = this.places.get(atom);
    if (place === undefined) {
      place = this.registers.push(atom.kind === "const" ? atom.value : false) - 1;
      this.places.set(atom, place);
    }
    return place;
  }

  placesOf(atoms: readonly Atom[]): number[] {
    return atoms.map((atom) => this.place(atom));
  }

  read<T extends Value = Value>(places: readonly number[]): T[] {
    const values = new Array<T>(places.length);
    for (let k = 0; k < places.length; k++) values[k] = this.registers[places[k]] as T;
    return values;
  }

  /** Sets `places` from `start` on, one for each value. */
  write(places: readonly number[], values: readonly Value[], start: number = 0): void {
    for (let k = 0; k < values.length; k++) this.registers[places[start + k]] = values[k];
  }

  compile(block: Block): Procedure {
    const steps = block.stmts.map((stmt) => this.compileStmt(stmt, this));
    const run = (): void => {
      for (let k = 0; k < steps.length; k++) steps[k]();
    };
    return { params: this.placesOf(block.params), results: this.placesOf(block.results), run };
  }

  /** A step for a statement that is a function from the values of its `args` to those of its `out`. */
  step(stmt: Stmt, compute: (args: Value[]) => readonly Value[]): Step {
    const [args, out] = [this.placesOf(stmt.args), this.placesOf(stmt.out)];
    return () => this.write(out, compute(this.read(args)));
  }
}

export const holdsBools = (array: Pick<ValueType, "type" | "rank">): boolean =>
  array.type === "bool" && array.rank === 1;

/** Reads element `i` of each array, whose types are `like`. */
export function rowReader(like: readonly ValueType[], arrays: readonly List[]): (i: number) => Value[] {
  const bools = like.map(holdsBools);
  return (i) => {
    const fields = new Array<Value>(arrays.length);
    for (let k = 0; k < arrays.length; k++) fields[k] = bools[k] ? Boolean(arrays[k].at(i)) : arrays[k].at(i);
    return fields;
  };
}
