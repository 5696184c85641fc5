// Calls an entry from inside another, by copying its body.

import { describeSchema } from "../values/index.js";
import { FALSE, sameAtom, type Atom, type Var } from "../ir/nodes.js";
import { outputsOf } from "../ir/program.js";
import { Rewriter } from "../ir/rewriter.js";
import type { Definition } from "../ir/signature.js";
import { isConstant } from "./folder.js";
import { anyEmpty, rectangular } from "./rectangle.js";
import { misuse } from "./site.js";
import { activeTracer, check, message, op, tracer } from "./tracer.js";
import { portsOf, treeOf, type Port, type Tree } from "./tree.js";
import { typedTree } from "./values.js";

/** A size, and whether it is that of the rows of an empty array, which agrees with any other. */
interface Evidence {
  readonly size: Atom;
  readonly vacant: Atom;
}

/** Gives each size variable of the entry a value, checking the fixed and the named ones. */
function bindSizes({ program }: Definition, ports: readonly Port[]): Map<Atom, Evidence> {
  const found = new Map<Atom, Evidence>();
  program.inputs.forEach((input, k) => {
    input.shape.forEach((wanted, level) => {
      const size = ports[k].shape[level];
      const earlier = wanted.kind === "const" ? { size: wanted, vacant: FALSE } : found.get(wanted);
      const vacant = anyEmpty(ports[k].shape.slice(0, level));
      if (!earlier) return void found.set(wanted, { size, vacant });
      if (!sameAtom(earlier.size, size)) {
        const agree = op("or", op("or", earlier.vacant, vacant), op("eq", earlier.size, size));
        const [entry, dimension] = [JSON.stringify(program.name), String(level + 1)];
        check(
          agree,
          message`Entry ${entry} needs size ${earlier.size} in dimension ${dimension} of an argument, but got ${size}.`,
        );
      }
      if (isConstant(earlier.vacant, false)) return;
      const surest = isConstant(vacant, false) ? size : op("select", vacant, earlier.size, size);
      found.set(wanted, { size: surest, vacant: level === 0 ? FALSE : op("and", earlier.vacant, vacant) });
    });
  });
  return found;
}

export function callEntry(definition: Definition, args: readonly unknown[]): Tree {
  const { program, parameters, result } = definition;
  const name = `entry ${JSON.stringify(program.name)}`;
  if (!activeTracer()) {
    misuse(`The ${name} was called outside any entry. To run it, use \`await ctx.run(entry, ...args)\`.`);
  }
  if (args.length !== parameters.length) {
    misuse(
      `The ${name} takes (${parameters.map(describeSchema).join(", ")}), but got ${args.length} argument${args.length === 1 ? "" : "s"}.`,
    );
  }
  const ports = parameters.flatMap((schema, k) => {
    const tree = typedTree(args[k], schema, `Argument ${k + 1} of ${name}`, true);
    return portsOf(rectangular(tree, `an argument of ${name}`));
  });
  const copy = new Rewriter(tracer());
  for (const [variable, { size }] of bindSizes(definition, ports)) copy.bind([variable as Var], [size]);
  program.inputs.forEach((input, k) => copy.bind([input.value], [ports[k].value]));
  const outputs = outputsOf({ ...program.body, results: copy.inline(program.body) });
  for (const { shape } of outputs) shape.forEach((size) => tracer().noteSize(size));
  return treeOf(result, outputs);
}
