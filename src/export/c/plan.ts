// One entry's plan as a C function, after a function for each kernel's launcher.

import type { Compilation } from "../../compiler/pipeline.js";
import type { Launcher, Plan, PlanPort, RegisterId, StepOf } from "../../compiler/plan.js";
import { WORKERS } from "../../compiler/tuning.js";
import { BYTES } from "../../ir/scalars.js";
import type { Schema } from "../../ir/signature.js";
import { describeSchema } from "../../values/index.js";
import type { Interface } from "./interface.js";
import type { Bases, ProgramParts } from "./program.js";
import { fieldFor, RoutinePrinter, type Surroundings } from "./routine.js";
import { indented, listOf } from "./text.js";
import { leafPlaces } from "./types.js";

/** Where a port's leaf is: in which parameter or result, and at which place there. */
interface Place {
  readonly value: number;
  readonly leaf: number;
}

const STATUS_USES = { none: "STATUS_UNUSED", read: "STATUS_READ", written: "STATUS_WRITTEN" } as const;

const placesOf = (schemas: readonly Schema[]): Place[] =>
  schemas.flatMap((schema, value) => leafPlaces(schema).map((leaf) => ({ value, leaf })));

/** For each leaf, the dimension that each of its levels was declared with. */
function dimensionsOf(
  schema: Schema,
  outer: readonly (string | number)[] = [],
): (readonly (string | number)[])[] {
  if (schema.kind === "scalar") return [outer];
  if (schema.kind === "array") return dimensionsOf(schema.element, [...outer, schema.dimension]);
  if (schema.kind === "ragged") return [[...outer, "_"], ...dimensionsOf(schema.element, [...outer, "_"])];
  return schema.items.flatMap((item) => dimensionsOf(item, outer));
}

export class PlanPrinter {
  private readonly plan: Plan;
  private readonly bases: Bases;
  private readonly macroPrefix: string;

  constructor(
    private readonly api: Interface,
    private readonly parts: ProgramParts,
    private readonly compilation: Compilation,
  ) {
    this.plan = compilation.plan;
    this.bases = parts.add(compilation);
    this.macroPrefix = api.prefix.toUpperCase();
  }

  /** The function is as `entry_info.plan` wants it. */
  print(name: string, parameters: readonly Schema[], results: readonly Schema[]): string {
    const { plan, api } = this;
    const launchers = plan.kernels.map((_, k) => this.launcher(k, this.compilation.kernel(k).launcher));
    const printer = new RoutinePrinter(
      plan,
      this.surroundings((step, own) => this.launch(step as StepOf<"launch">, own)),
    );
    const before = [
      "(void)ctx, (void)in, (void)out;",
      ...plan.variables.map(
        (variable) => `${printer.register(variable.register)} = ${this.variable(variable.name)};`,
      ),
      ...this.inputs(printer, parameters),
    ];
    const places = placesOf(results);
    const after = plan.outputs.map((port, k) => this.output(printer, port, places[k]));
    const head = `static int ${name}(${api.context}, const void *const *in, struct held *const *out)`;
    return [...launchers, printer.print(head, before, after)].join("\n");
  }

  private surroundings(start: Surroundings["start"]): Surroundings {
    const { macroPrefix, parts, bases } = this;
    return { macroPrefix, start, keep: () => parts.keep(), table: (index) => bases.table + index };
  }

  private variable(name: string): string {
    if (name === WORKERS) return "ctx->workers";
    return `tuned_value(ctx->cfg, ${this.parts.params.findIndex((param) => param.name === name)}, ctx->workers)`;
  }

  /** A size whose register is a constant, or has been set, must agree with that. */
  private inputs(printer: RoutinePrinter, parameters: readonly Schema[]): string[] {
    const [places, dimensions] = [placesOf(parameters), parameters.flatMap((schema) => dimensionsOf(schema))];
    const bound = new Set<RegisterId>();
    return this.plan.inputs.flatMap((port, k) => {
      const { value, leaf } = places[k];
      const at = `leaf_at(in[${value}], ${leaf})`;
      if (port.kind === "scalar") {
        const [to, type] = [printer.register(port.register), printer.typeOf(port.register)];
        const isAlone = parameters[value].kind === "scalar";
        return `memcpy(&${to}, ${isAlone ? `in[${value}]` : `&${at}->bits`}, sizeof(${type}));`;
      }
      const sizes = port.shape.flatMap((id, level) => {
        const [wanted, size, dimension] = [
          printer.register(id),
          `${at}->shape[${level}]`,
          dimensions[k][level],
        ];
        if (!bound.has(id) && !printer.isLiteral(id)) {
          bound.add(id);
          return `${wanted} = (i32)${size};`;
        }
        // The columns of one array were compared when it was made.
        if (dimension === "_") return [];
        const named = typeof dimension === "string" ? `, which "${dimension}" already is,` : "";
        const text = [
          `Entry "${this.plan.name}", parameter ${value + 1}: expected size `,
          `${named} in dimension ${level + 1} of ${describeSchema(parameters[value])}, but got size `,
          ".",
        ];
        return printer.failUnless(
          `(${size} == ${wanted})`,
          `${this.macroPrefix}_OTHER_ERROR`,
          { text, site: "" },
          [wanted, size],
        );
      });
      const size = BYTES[this.plan.buffers[port.buffer]];
      return [
        ...sizes,
        `step_input(ctx, ${printer.slot(port.buffer)}, ${at}, ${port.shape.length}, ${size});`,
      ];
    });
  }

  private output(printer: RoutinePrinter, port: PlanPort, { value, leaf }: Place): string {
    const at = `out[${value}]->leaves[${leaf}]`;
    if (port.kind === "scalar") {
      const [type, text] = [printer.typeOf(port.register), printer.register(port.register)];
      return `${at}.bits = ${type === "bool" ? text : `host_bits_${type}(${text})`};`;
    }
    const shape = `(const int64_t[]){${port.shape.map(printer.register).join(", ")}}`;
    return `TRY(step_output(ctx, &${at}, ${printer.slot(port.buffer)}, ${shape}, ${port.shape.length}));`;
  }

  private launch(
    { kernel, groups, work, scalars, buffers }: StepOf<"launch">,
    { register, slot }: RoutinePrinter,
  ): string[] {
    const args = ["ctx", ...[groups, work, ...scalars].map(register), ...buffers.map(slot)];
    return [
      `if (${register(groups)} > 0)`,
      `  TRY(launch_${this.bases.kernel + kernel}(${args.join(", ")}));`,
    ];
  }

  private launcher(kernel: number, launcher: Launcher): string {
    const index = this.bases.kernel + kernel;
    const { groups, work, scalars, buffers } = launcher.parameters;
    const registers = [groups, work, ...scalars];
    const around = this.surroundings((step, own) => this.dispatch(index, step as StepOf<"dispatch">, own));
    const printer = new RoutinePrinter(launcher, around, { registers, buffers });
    const parameters = [
      this.api.context,
      ...registers.map((id) => `${printer.typeOf(id)} ${printer.register(id)}`),
      ...buffers.map((id) => `struct slot *${printer.slot(id)}`),
    ];
    return printer.print(`STEP int launch_${index}(${parameters.join(", ")})`);
  }

  private dispatch(index: number, step: StepOf<"dispatch">, printer: RoutinePrinter): string[] {
    const { register, slot } = printer;
    const { buffers, scalars } = this.parts.kernels[index];
    const values = step.scalars.map((id, k) => `{.${fieldFor(scalars[k].type)} = ${register(id)}}`);
    const lines = [
      `struct slot *const slots[] = ${listOf(step.buffers.map(slot))};`,
      `kernel_argument args[] = ${listOf([...buffers.map(() => "{0}"), ...values], "{0}")};`,
      `TRY(step_dispatch(ctx, ${index}, ${STATUS_USES[step.status]}, ${register(step.groups)}, ${register(step.work)}, slots, args));`,
    ];
    return ["{", ...indented(lines), "}"];
  }
}
