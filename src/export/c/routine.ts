// The steps of a plan or a launcher as C statements. Registers are local variables, and buffers are slots.
// library-steps.h has the steps that touch the device, and library-arithmetic.h the operations.

import type { BufferId, HostRoutine, PlanStep, RegisterId, StepOf } from "../../compiler/plan.js";
import { literal } from "../../emit/c/native/types.js";
import { bug } from "../../errors.js";
import { describeFailure } from "../../ir/failure.js";
import { constant, type Failure } from "../../ir/nodes.js";
import { isApproximate, type Op } from "../../ir/ops.js";
import { BYTES, isBigInt, isFloat, isInteger, type ScalarName } from "../../ir/scalars.js";
import { cString, indented, listOf } from "./text.js";

/** Where a routine's numbers lead in the library as a whole. */
export interface Surroundings {
  /** What the names of the status codes start with. */
  readonly macroPrefix: string;
  /** Gives a new place in the context, for a register that outlasts a call. */
  keep(): number;
  table(index: number): number;
  /** The statement for a `launch` or a `dispatch`. */
  start(step: StepOf<"launch" | "dispatch">, printer: RoutinePrinter): string[];
}

/** A failure as `step_fail` takes it. */
export function messageOf(failure: Failure): string {
  const escaped = (text: string): string => text.replaceAll("%", "%%");
  const text = [failure.text.map(escaped).join("%v")];
  return cString(describeFailure({ text, site: escaped(failure.site) }, []));
}

/** A scalar type's field of a `kernel_argument`. */
export function fieldFor(type: ScalarName): string {
  return BYTES[type] >= 4 ? type : type[0] === "i" ? "i32" : "u32";
}

function printLiteral(type: ScalarName, text: string): string {
  return literal(
    constant(type, type === "bool" ? text === "true" : isBigInt(type) ? BigInt(text) : Number(text)),
  );
}

/** `from` is the type of the first operand. */
export function hostOperation(op: Op, from: ScalarName, to: ScalarName, operands: readonly string[]): string {
  const [x, y, z] = operands;
  if (isApproximate(op, from)) bug(`${op} in a plan`);
  if (op === "select") return `${x} ? ${y} : ${z}`;
  if (op === "bitcast") return `host_from_bits_${to}(host_bits_${from}(${x}))`;
  if (op === "convert") return isFloat(from) && isInteger(to) ? `host_saturate_${to}(${x})` : `(${to})${x}`;
  return `host_${op}_${from}(${operands.join(", ")})`;
}

/** A launcher remembers a size in a register that only `set` touches, and that it reads before it writes. */
function rememberedIn(steps: readonly PlanStep[]): RegisterId[] {
  const [read, written, remembered] = [new Set<RegisterId>(), new Set<RegisterId>(), new Set<RegisterId>()];
  const visit = (step: PlanStep): void => {
    if (step.do === "if") [...step.yes, ...step.no].forEach(visit);
    else if ("body" in step) step.body.forEach(visit);
    else if (step.do === "set") {
      for (const id of step.from) if (!written.has(id)) read.add(id);
      for (const id of step.to) (read.has(id) ? remembered : written).add(id);
    }
  };
  steps.forEach(visit);
  return [...remembered];
}

export class RoutinePrinter {
  /** The registers that are not local variables. */
  private readonly spellings: Map<RegisterId, string> = new Map();

  /** The `given` registers and buffers are parameters of the C function, named by `register` and `slot`. */
  constructor(
    private readonly routine: HostRoutine,
    private readonly around: Surroundings,
    private readonly given: {
      readonly registers: readonly RegisterId[];
      readonly buffers: readonly BufferId[];
    } = { registers: [], buffers: [] },
  ) {
    for (const { register, text } of routine.literals)
      this.spellings.set(register, printLiteral(routine.registers[register], text));
    for (const id of rememberedIn(routine.steps))
      this.spellings.set(id, `ctx->kept[${around.keep()}].${fieldFor(routine.registers[id])}`);
  }

  readonly register = (id: RegisterId): string => this.spellings.get(id) ?? `r${id}`;
  readonly slot = (id: BufferId): string => (this.given.buffers.includes(id) ? `b${id}` : `&b[${id}]`);

  typeOf(id: RegisterId): ScalarName {
    return this.routine.registers[id];
  }

  isLiteral(id: RegisterId): boolean {
    return this.routine.literals.some(({ register }) => register === id);
  }

  /** The whole function. `before` and `after` stand around the steps, and may use `TRY`. */
  print(head: string, before: readonly string[] = [], after: readonly string[] = []): string {
    const { buffers, steps } = this.routine;
    const body = [...before, ...this.steps(steps), ...after];
    const hasSlots = buffers.length > this.given.buffers.length;
    const slots = hasSlots ? [`struct slot b[${buffers.length}] = {{0}};`] : [];
    const end = [...(hasSlots ? [`step_free(ctx, b, ${buffers.length});`] : []), "return code;"];
    const label = body.some((line) => /^\s*(if \(\S+\) )?TRY\(/.test(line)) ? ["end:"] : [];
    return [
      `${head} {`,
      ...indented([...this.locals(), ...slots, "int code = 0;", ...body]),
      ...label,
      ...indented(end),
      "}\n",
    ].join("\n");
  }

  private locals(): string[] {
    const byType = new Map<ScalarName, string[]>();
    this.routine.registers.forEach((type, id) => {
      if (this.spellings.has(id) || this.given.registers.includes(id)) return;
      if (!byType.has(type)) byType.set(type, []);
      byType.get(type)?.push(`r${id} = 0`);
    });
    return [...byType].map(([type, names]) => `REGISTERS ${type} ${names.join(", ")};`);
  }

  private steps(steps: readonly PlanStep[]): string[] {
    return steps.flatMap((step) => this.step(step));
  }

  private step(step: PlanStep): string | string[] {
    const { register, slot, around } = this;
    const size = (buffer: BufferId): number => BYTES[this.routine.buffers[buffer]];
    const block = (steps: readonly PlanStep[]): string[] => indented(this.steps(steps));
    // A launcher looks at the status in each of its rounds anyway.
    const round = this.given.registers.length > 0 ? [] : ["  TRY(step_round(ctx));"];
    switch (step.do) {
      case "compute": {
        const [from, to] = [this.typeOf(step.args[0]), this.typeOf(step.to)];
        return `${register(step.to)} = ${hostOperation(step.op, from, to, step.args.map(register))};`;
      }
      case "set":
        return this.set(step);
      case "if": {
        const otherwise = step.no.length > 0 ? ["} else {", ...block(step.no)] : [];
        return [`if (${register(step.test)}) {`, ...block(step.yes), ...otherwise, "}"];
      }
      case "count": {
        const index = register(step.index);
        return [
          `for (${index} = 0; ${index} < ${register(step.count)}; ${index}++) {`,
          ...block(step.body),
          ...round,
          "}",
        ];
      }
      case "repeat":
        return ["do {", ...block(step.body), ...round, `} while (${register(step.again)});`];
      case "check": {
        const code = `${around.macroPrefix}_${step.failure.lacks ? "OUT_OF_MEMORY" : "PROGRAM_ERROR"}`;
        return this.failUnless(register(step.test), code, step.failure, step.values.map(register));
      }
      case "room":
        return `${register(step.free)} = room_left(ctx), ${register(step.largest)} = (f64)ctx->largest_block;`;
      case "alloc":
        return `TRY(step_alloc(ctx, ${slot(step.buffer)}, ${register(step.count)}, ${size(step.buffer)}));`;
      case "table":
        return `TRY(step_table(ctx, ${slot(step.buffer)}, ${around.table(step.table)}));`;
      case "zeros":
        return `TRY(step_zeros(ctx, ${slot(step.buffer)}, ${step.count}, ${size(step.buffer)}));`;
      case "share": {
        const slots = `${slot(step.to)}, ${slot(step.from)}`;
        return step.count === undefined
          ? `step_share(ctx, ${slots});`
          : `step_share_first(ctx, ${slots}, ${register(step.count)}, ${size(step.to)});`;
      }
      case "own":
        return `TRY(step_own(ctx, ${slot(step.buffer)}));`;
      case "free":
        return step.buffers.map((buffer) => `step_free(ctx, ${slot(buffer)}, 1);`);
      case "read":
        return this.typeOf(step.to) === "bool"
          ? `TRY(step_read_bool(ctx, &${register(step.to)}, ${slot(step.buffer)}));`
          : `TRY(step_read(ctx, &${register(step.to)}, ${slot(step.buffer)}, sizeof ${register(step.to)}));`;
      case "status":
        return `TRY(step_status(ctx, ${step.needed === undefined ? "NULL" : `&${register(step.needed)}`}));`;
      case "launch":
      case "dispatch":
        return around.start(step, this);
    }
  }

  failUnless(test: string, code: string, failure: Failure, values: readonly string[]): string[] {
    return [
      `if (!${test})`,
      `  TRY(step_fail(ctx, ${code}, ${messageOf(failure)}, (const int64_t[])${listOf(values, "0")}));`,
    ];
  }

  private set({ to, from }: StepOf<"set">): string[] {
    const moves = to.map((id, k) => [id, from[k]]).filter(([id, source]) => id !== source);
    const overlaps = moves.some(([, source]) => moves.some(([id]) => id === source));
    if (!overlaps) return moves.map(([id, source]) => `${this.register(id)} = ${this.register(source)};`);
    const saved = moves.map(
      ([id, source], k) => `const ${this.typeOf(id)} t${k} = ${this.register(source)};`,
    );
    return ["{", ...indented([...saved, ...moves.map(([id], k) => `${this.register(id)} = t${k};`)]), "}"];
  }
}
