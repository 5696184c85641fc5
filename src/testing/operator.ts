import { tuple, type Arbitrary } from "fast-check";
import { ArgumentError, ProgramError } from "../errors.js";
import type { Leaf } from "../ir/program.js";
import { TYPED_ARRAYS, type ScalarValue } from "../ir/scalars.js";
import { SCHEMA, type Schema } from "../ir/signature.js";
import {
  arrayOf,
  constant,
  type Input,
  type Spec,
  type Traced,
  type Type,
  type Value,
} from "../lang/index.js";
import { entry } from "../library/index.js";
import { interpret, type Field, type OperatorUse } from "../reference/index.js";
import { definitionOf } from "../runtime/calls/definition.js";
import { assembleOutput, flattenArguments, leafTypes } from "../values/index.js";
import { outcomeOf } from "./agreement.js";
import { checkedArbitrary, portableSchema } from "./arbitraries.js";
import { ArgumentsArbitrary } from "./arguments-arbitrary.js";
import { brokenLaw, type Element } from "./laws.js";
import { CHECK_OPTIONS, checkOptions, type CheckOptions } from "./options.js";
import { tolerancesOf } from "./rounding.js";
import { search, type Trial } from "./search.js";
import { show } from "./show.js";

/** What `checkOperator` asks of an operator, and on which elements. */
export interface OperatorOptions<V> extends CheckOptions {
  /** Whether it must commute too, as for `reduceByIndex`. */
  commutative?: boolean;
  /** Your own generator, for an operator whose laws hold only on some values of the type. */
  elements?: Arbitrary<Input<V>>;
}

/** Rows have few elements by default, since a law that fails on long ones fails on short ones too. */
const DEFAULT_MAX_SIZE = 20;

const traceData = constant as unknown as (type: Spec, data: unknown) => Value;

/** Names every dimension, so that all three operands have one shape. */
function withNamedSizes(schema: Schema, path: string = "size"): Schema {
  if (schema.kind === "scalar") return schema;
  if (schema.kind === "ragged") throw new ArgumentError("The elements of an operator cannot be ragged.");
  if (schema.kind !== "array") {
    return { ...schema, items: schema.items.map((item, k) => withNamedSizes(item, `${path}.${k}`)) };
  }
  const dimension = schema.dimension === "_" ? path : schema.dimension;
  return { ...schema, dimension, element: withNamedSizes(schema.element, `${path}[]`) };
}

/** An element in the form that users know, in place of its bare fields. */
function showElement(schema: Schema, element: Element): string {
  const types = leafTypes(schema);
  const shapeOf = (field: Field | undefined, rank: number): number[] => {
    const rows = (field ?? []) as readonly Field[];
    return rank === 0 ? [] : [rows.length, ...shapeOf(rows[0], rank - 1)];
  };
  const leaves = element.map((field, k): Leaf => {
    if (typeof field !== "object") return field;
    const values = (field as unknown[]).flat(types[k].rank) as ScalarValue[];
    const data = new TYPED_ARRAYS[types[k].type](values.length);
    data.set(values as never);
    return { data, shape: shapeOf(field, types[k].rank) };
  });
  return show(assembleOutput(schema, leaves));
}

/**
 * Rejects with a shrunk counterexample unless `op` is associative with that neutral element. `neutral` is data
 * of the type, or a function from an element to the traced neutral element of its shape.
 */
export async function checkOperator<const S extends Spec>(
  type: S,
  op: (a: Traced<S>, b: Traced<S>) => Value,
  neutral: unknown,
  options: NoInfer<OperatorOptions<Traced<S>>> = {},
): Promise<void> {
  checkOptions(options, [...CHECK_OPTIONS, "commutative", "elements"]);
  const schema = withNamedSizes(portableSchema(type));
  const operand = { [SCHEMA]: schema } as unknown as Type<Value>;
  const { commutative = false, maxSize = DEFAULT_MAX_SIZE } = options;

  const { parameters, program } = definitionOf(
    entry("operator", [operand, operand, operand], (a, b, c) => {
      const given = typeof neutral === "function" ? neutral(a) : traceData(operand, neutral);
      return arrayOf<Value>(a, b, c).reduce(op as never, given, { associative: true });
    }),
  );
  const reduction = program.body.stmts.findLast(({ kind }) => kind === "reduce");

  function attempt(args: unknown[]): Trial {
    let problem: string | undefined;
    const onOperator = (use: OperatorUse): void => {
      if (use.stmt !== reduction) return;
      const operator = { ...use, commutative, show: (element: Element) => showElement(schema, element) };
      problem = brokenLaw(operator, [0, 1, 2].map(use.element), tolerancesOf(options.tolerance));
    };
    const outcome = outcomeOf(() =>
      interpret(program, flattenArguments("operator", parameters, args), { onOperator }),
    );
    return problem ? [problem] : outcome instanceof ProgramError ? outcome : undefined;
  }

  const own = options.elements && checkedArbitrary(options.elements, "Option elements");
  const triples = own
    ? tuple(own, own, own)
    : new ArgumentsArbitrary(parameters, { maxSize, counts: new Set() });
  await search("The operator", triples, options, attempt);
}
