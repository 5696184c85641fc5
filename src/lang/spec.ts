// The types that signatures are written with.

import { MAX_SIZE, type ScalarName } from "../ir/scalars.js";
import { SCHEMA, type Schema } from "../ir/signature.js";
import { describeSchema, leafCount } from "../values/index.js";
import { NO_FIELDS } from "./arrays.js";
import { atomOf, bitcast, computed, convert, TracedScalar } from "./scalar.js";
import type { Dimension, Nest, ScalarType, Spec, Traced, Type } from "./signatures.js";
import { misuse, operation, operationOf } from "./site.js";
import type { Arr, Bool, F32, F64, I16, I32, I64, I8, Ragged, Scalar, U16, U32, U64, U8 } from "./types.js";
import { describe, literal, Symbolic, typedAtom } from "./values.js";

export function schemaOfSpec(spec: unknown): Schema {
  const isObject = (typeof spec === "object" && spec !== null) || typeof spec === "function";
  if (isObject && SCHEMA in spec) return spec[SCHEMA] as Schema;
  if (Array.isArray(spec)) return { kind: "tuple", items: Array.from(spec, schemaOfSpec) };
  if (isObject && !(spec instanceof Symbolic) && Object.prototype.toString.call(spec) === "[object Object]") {
    return { kind: "record", names: Object.keys(spec), items: Object.values(spec).map(schemaOfSpec) };
  }
  const given = spec instanceof Symbolic ? "a traced value" : describe(spec);
  return misuse(`Expected a type, such as f32, array(i32) or a tuple or record of types, but got ${given}.`);
}

/** Refuses what has no form outside a program. */
export function checkPortable(schema: Schema, what: string, inArray: boolean = false): void {
  if (schema.kind === "scalar") return;
  if (schema.kind === "ragged" && inArray) {
    misuse(
      `${what} has ${describeSchema(schema)} inside another array, which cannot enter or leave a program. ` +
        "Pass the rows as one ragged array, with offsets of your own for the outer level.",
    );
  }
  if ("element" in schema) checkPortable(schema.element, what, true);
  else for (const item of schema.items) checkPortable(item, what, inArray);
}

function scalarType<V extends Scalar>(type: V["type"]): ScalarType<V> {
  const make = operationOf(type, 1, (x: unknown) => {
    if (x instanceof TracedScalar) return computed(convert(type, atomOf(x)));
    return new TracedScalar(literal(type, x, `The argument of \`${type}\``));
  });
  return Object.assign(make, { [SCHEMA]: { kind: "scalar", type } }) as unknown as ScalarType<V>;
}

function floatType<V extends F32 | F64, Bits>(
  type: V["type"],
  bits: ScalarName,
): ScalarType<V> & { fromBits(bits: Bits): V } {
  const fromBits = operationOf("fromBits", 1, (x: Bits) => {
    const atom = bitcast(type, typedAtom(x, bits, "The argument of `fromBits`"));
    return new TracedScalar(atom) as unknown as V;
  });
  return Object.assign(scalarType<V>(type), { fromBits });
}

/** Signed 8-bit integers. */
export const i8: ScalarType<I8> = scalarType("i8");
/** Signed 16-bit integers. */
export const i16: ScalarType<I16> = scalarType("i16");
/** Signed 32-bit integers: the type of sizes and indices. */
export const i32: ScalarType<I32> = scalarType("i32");
/** Signed 64-bit integers. */
export const i64: ScalarType<I64> = scalarType("i64");
/** Unsigned 8-bit integers. */
export const u8: ScalarType<U8> = scalarType("u8");
/** Unsigned 16-bit integers. */
export const u16: ScalarType<U16> = scalarType("u16");
/** Unsigned 32-bit integers. */
export const u32: ScalarType<U32> = scalarType("u32");
/** Unsigned 64-bit integers. */
export const u64: ScalarType<U64> = scalarType("u64");
/** Single-precision floats. */
export const f32: ScalarType<F32> & {
  /** The float with this IEEE 754 encoding: the inverse of `toBits`. */
  fromBits(bits: U32): F32;
} = floatType<F32, U32>("f32", "u32");
/** Double-precision floats. */
export const f64: ScalarType<F64> & {
  /** The float with this IEEE 754 encoding: the inverse of `toBits`. */
  fromBits(bits: U64): F64;
} = floatType<F64, U64>("f64", "u64");
/** Truth values. `bool(x)` is whether `x` differs from zero. */
export const bool: ScalarType<Bool> = scalarType("bool");

function elementSchema(spec: unknown): Schema {
  const schema = schemaOfSpec(spec);
  return leafCount(schema) > 0 ? schema : misuse(NO_FIELDS);
}

function checkedDimension(dimension: unknown): Dimension {
  if (typeof dimension === "string") return dimension;
  if (
    typeof dimension === "number" &&
    Number.isInteger(dimension) &&
    dimension >= 0 &&
    dimension <= MAX_SIZE
  ) {
    return Math.abs(dimension);
  }
  return misuse(
    `A dimension must be a name or a whole number from 0 to ${MAX_SIZE}, but is ${describe(dimension)}.`,
  );
}

export const typeFor = <V>(schema: Schema): Type<V> => ({ [SCHEMA]: schema }) as unknown as Type<V>;

/** The type of an array with these dimensions, outermost first. No dimension means one of any size. */
export const array = operation(
  <const S extends Spec, D extends Dimension[]>(
    element: S,
    ...dimensions: D
  ): Type<D extends [] ? Arr<Traced<S>> : Nest<Traced<S>, D>> => {
    let schema = elementSchema(element);
    for (const dimension of dimensions.length > 0 ? dimensions.reverse() : ["_"]) {
      schema = { kind: "array", element: schema, dimension: checkedDimension(dimension) };
    }
    return typeFor(schema);
  },
);

/** The type of rows of differing lengths. */
export const ragged = operationOf("ragged", 1, <const S extends Spec>(element: S): Type<Ragged<Traced<S>>> =>
  typeFor({ kind: "ragged", element: elementSchema(element) }),
);
