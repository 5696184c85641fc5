// What the generated functions of the API have in common: how they are named, and how values cross them.

import type { ScalarName } from "../../ir/scalars.js";
import { indented, Names } from "./text.js";
import type { ApiType } from "./types.js";

export const C_SCALARS: Readonly<Record<ScalarName, string>> = {
  i8: "int8_t",
  i16: "int16_t",
  i32: "int32_t",
  i64: "int64_t",
  u8: "uint8_t",
  u16: "uint16_t",
  u32: "uint32_t",
  u64: "uint64_t",
  f32: "float",
  f64: "double",
  bool: "bool",
};

/** A function of the API. */
export interface ApiFunction {
  readonly name: string;
  readonly prototype: string;
  readonly body: readonly string[];
}

export const declaration = ({ prototype }: ApiFunction): string => `${prototype};`;
export const definition = ({ prototype, body }: ApiFunction): string =>
  [`${prototype} {`, ...indented(body), "}\n"].join("\n");

/** The name of a type's `held_type`. */
export const descriptorOf = ({ stem }: ApiType): string => `type_of_${stem}`;

/** A parameter as the fixed functions take it. */
export const argumentOf = (type: ApiType, name: string): string =>
  type.kind === "scalar" ? `&${name}` : name;

export const declare = (type: string, name: string): string =>
  type.endsWith("*") ? type + name : `${type} ${name}`;

export class Interface {
  private readonly names: Names = new Names();

  /** `rawType` is the C type of the device's memory. */
  constructor(
    readonly prefix: string,
    readonly rawType: string,
  ) {}

  get context(): string {
    return `struct ${this.prefix}_context *ctx`;
  }

  cType(type: ApiType): string {
    return type.kind === "scalar" ? C_SCALARS[type.scalar] : `struct ${this.prefix}_${type.stem} *`;
  }

  input(type: ApiType, name: string): string {
    return `const ${declare(this.cType(type), name)}`;
  }

  output(type: ApiType, name: string): string {
    return declare(this.cType(type), `*${name}`);
  }

  /** Its first parameter is the context. */
  define(result: string, stem: string, parameters: readonly string[], body: readonly string[]): ApiFunction {
    const name = this.names.claim(`${this.prefix}_${stem}`);
    return { name, prototype: `${declare(result, name)}(${[this.context, ...parameters].join(", ")})`, body };
  }
}
