// What a program costs when it is read plainly, as docs/language.md defines that: each combinator makes its array,
// an update takes a step for each scalar that it puts, and a row or a choice between arrays is only a name.

import type { Atom, Stmt } from "../../../src/ir/nodes.js";
import { BYTES } from "../../../src/ir/scalars.js";
import { DEFINITION, type Definition } from "../../../src/ir/signature.js";
import { sizeOf, usedBy, walk } from "../../../src/ir/walk.js";
import { compileStmt, interpret } from "../../../src/reference/index.js";
import { List, type Value } from "../../../src/reference/list.js";
import type { Machine, Step } from "../../../src/reference/machine.js";
import { flattenArguments } from "../../../src/values/index.js";
import type { Costs } from "./measures.js";

/** The program takes more steps than it was allowed. */
export class TooDear {}

/** A combinator outside all others earns a launch if it takes this many steps. */
const WORTH_A_LAUNCH = 1000;

const NAMING: readonly Stmt["kind"][] = ["index", "if", "loop", "repeat", "rectangle"];
const UPDATING: readonly Stmt["kind"][] = ["update", "scatter", "reduceByIndex"];

class Meter {
  steps = 0;
  launches = 0;
  peakBytes = 0;
  /** The most that one element of an outermost combinator holds. */
  elementBytes = 0;
  /** An array lives until the run of its block ends. */
  private liveBytes = 0;
  private bytesAroundBlock = 0;
  private bytesAroundElement = 0;
  private combinatorDepth = 0;
  private readonly sizes = new WeakMap<List, number>();
  /** Updated in place, so that whoever still needs one pays for a copy. */
  private readonly spent = new WeakSet<List>();
  /** The array in which each row lies, until it is copied out. */
  private readonly owners = new WeakMap<List, List>();
  private readonly blockStarts = new Set<Stmt>();

  constructor(private readonly budget: number) {}

  readonly compile = (stmt: Stmt, machine: Machine): Step => {
    for (const { stmts } of stmt.blocks) this.blockStarts.add(stmts[0]);
    const step = this.metered(stmt, machine);
    if (!this.blockStarts.has(stmt)) return step;
    return () => {
      this.liveBytes = this.bytesAroundBlock;
      step();
    };
  };

  private metered(stmt: Stmt, machine: Machine): Step {
    const step = compileStmt(stmt, machine);
    if (stmt.kind === "prim" || stmt.kind === "check" || stmt.kind === "length")
      return () => {
        this.steps++;
        step();
      };
    const arraysIn = (atoms: readonly Atom[]): (() => List[]) => {
      const places = machine.placesOf(atoms.filter(({ rank }) => rank > 0));
      return () => machine.read<List>(places);
    };
    const [used, made] = [arraysIn(usedBy(stmt)), arraysIn(stmt.out)];
    const widths = stmt.out.filter(({ rank }) => rank > 0).map(({ type }) => BYTES[type]);
    const args = machine.placesOf(stmt.args);
    const isLoop = stmt.kind === "loop" || stmt.kind === "repeat";
    const nesting = Number(!NAMING.includes(stmt.kind) && stmt.kind !== "update");
    return () => {
      const { steps, liveBytes, bytesAroundBlock } = this;
      if (this.steps++ > this.budget) throw new TooDear();
      const inputs = used();
      for (const array of inputs) this.need(array);
      this.bytesAroundBlock = liveBytes;
      if (this.combinatorDepth === 0) this.bytesAroundElement = liveBytes;
      this.combinatorDepth += nesting;
      step();
      this.combinatorDepth -= nesting;
      [this.liveBytes, this.bytesAroundBlock] = [liveBytes, bytesAroundBlock];

      const arrays = made();
      if (UPDATING.includes(stmt.kind)) this.update(stmt, machine.read(args), arrays);
      else if (stmt.kind === "index") arrays.forEach((row) => this.owners.set(row, inputs[0]));
      else if (!NAMING.includes(stmt.kind)) arrays.forEach((array) => (this.steps += this.size(array)));
      if (stmt.kind !== "index")
        arrays.forEach((array, k) => (this.liveBytes += widths[k] * this.size(array)));
      if (this.combinatorDepth === 0) this.peakBytes = Math.max(this.peakBytes, this.liveBytes);
      else this.elementBytes = Math.max(this.elementBytes, this.liveBytes - this.bytesAroundElement);
      // An operator or a body may be empty, so each element counts too.
      if (nesting && stmt.args[0]?.rank === 0)
        this.steps += Math.max(0, machine.registers[args[0]] as number);
      if (nesting && this.combinatorDepth === 0 && this.steps - steps >= WORTH_A_LAUNCH) this.launches++;
      // A loop may move out of its map, and launch each round for all the elements.
      if (isLoop && this.combinatorDepth > 0) this.launches += (this.steps - steps) / WORTH_A_LAUNCH;
    };
  }

  private need(array: List): void {
    const owner = this.owners.get(array);
    const wasOverwritten = owner !== undefined && this.spent.has(owner) && this.owners.delete(array);
    if (this.spent.delete(array) || wasOverwritten) this.copy(array);
  }

  private copy(array: List): void {
    this.steps += this.size(array);
    if (this.combinatorDepth === 0 && this.size(array) >= WORTH_A_LAUNCH) this.launches++;
  }

  private update(stmt: Stmt, args: readonly Value[], updated: readonly List[]): void {
    const operands = stmt.kind === "update" ? args.slice(0, 2) : args.slice(-2 * updated.length);
    updated.forEach((array, k) => {
      const [old, values] = [operands[k] as List, operands[updated.length + k]];
      // A row that is changed must first leave its array.
      if (this.owners.has(old)) this.copy(old);
      else this.spent.add(old);
      this.sizes.set(array, this.size(old));
      this.steps += this.size(values);
    });
  }

  /** Its scalars and its rows. */
  private size(value: Value): number {
    if (!(value instanceof List)) return 1;
    if (value.length === 0 || !(value.at(0) instanceof List)) return value.length;
    let size = this.sizes.get(value);
    if (size === undefined) {
      size = value.length;
      for (let i = 0; i < value.length; i++) size += this.size(value.at(i));
      this.sizes.set(value, size);
    }
    return size;
  }
}

/**
 * For a device that works on so many elements `atOnce`. Throws `TooDear` past `budget` steps, or the `ProgramError`
 * of a failed check.
 */
export function plainCosts(entry: object, args: readonly unknown[], atOnce: number, budget: number): Costs {
  const { parameters, program } = (entry as { [DEFINITION]: Definition })[DEFINITION];
  const inputs = flattenArguments(program.name, parameters, args);
  const meter = new Meter(budget);
  const outputs = interpret(program, inputs, { compile: meter.compile });
  const carried = [...inputs, ...outputs].flatMap((leaf) => (typeof leaf === "object" ? [leaf.data] : []));
  let arrayStatements = 0;
  walk(
    program.body.stmts,
    ({ out, blocks }) => (arrayStatements += Number(blocks.length > 0 || out[0]?.rank > 0)),
  );
  return {
    operations: carried.reduce((sum, { length }) => sum + length, meter.steps),
    memory: carried.reduce(
      (sum, { byteLength }) => sum + byteLength,
      meter.peakBytes + atOnce * meter.elementBytes,
    ),
    launches: arrayStatements + Math.floor(meter.launches),
    code: sizeOf(program.body.stmts),
  };
}
