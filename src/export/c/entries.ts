// An entry point: the function of the API, and the plan behind it.

import type { Compilation } from "../../compiler/pipeline.js";
import type { Definition } from "../../ir/signature.js";
import { type ApiFunction, argumentOf, descriptorOf, type Interface } from "./interface.js";
import type { ManifestEntry } from "./manifest.js";
import { PlanPrinter } from "./plan.js";
import type { ProgramParts } from "./program.js";
import { messageOf } from "./routine.js";
import { cComment, cString, indented, listOf, namePart } from "./text.js";
import type { ApiType, ApiTypes } from "./types.js";

export interface EntryApi {
  readonly definition: Definition;
  readonly call: ApiFunction;
  /** What `call` needs before it. */
  readonly code: string;
  readonly manifest: ManifestEntry;
}

/** What the entries of one library are added to. */
export interface Assembly {
  readonly api: Interface;
  readonly types: ApiTypes;
  readonly parts: ProgramParts;
}

const printTypes = (types: readonly ApiType[]): string =>
  `(const struct held_type *const[])${listOf(types.map((type) => `&${descriptorOf(type)}`))}`;

export function entryApi(
  { api, types, parts }: Assembly,
  index: number,
  definition: Definition,
  compilation: Compilation,
): EntryApi {
  const [{ parameters, result }, { plan }] = [definition, compilation];
  const results = result.kind === "tuple" ? result.items : [result];
  const [inputs, outputs] = [parameters, results].map((schemas) => schemas.map((schema) => types.of(schema)));
  const info = [
    cString(plan.name),
    printTypes(inputs),
    printTypes(outputs),
    `(const char *const[])${listOf(plan.failures.map((failure) => `\n    ${messageOf(failure)}`))}`,
    `plan_${index}`,
  ];
  const code = [
    `${cComment(`The entry ${JSON.stringify(plan.name)}.`)}\n`,
    new PlanPrinter(api, parts, compilation).print(`plan_${index}`, parameters, results),
    `static const struct entry_info entry_info_${index} = {\n${indented(info).join(",\n")},\n};\n`,
  ].join("\n");
  const call = api.define(
    "int",
    `entry_${namePart(plan.name)}`,
    [
      ...outputs.map((type, k) => api.output(type, `out${k}`)),
      ...inputs.map((type, k) => api.input(type, `in${k}`)),
    ],
    [
      `const void *const in[] = ${listOf(inputs.map((type, k) => argumentOf(type, `in${k}`)))};`,
      `void *const out[] = ${listOf(outputs.map((_, k) => `out${k}`))};`,
      `struct held *results[${outputs.length + 1}] = {NULL};`,
      `return LOCKED(ctx, enter_plan(ctx, &entry_info_${index}, in, out, results));`,
    ],
  );
  const manifest: ManifestEntry = {
    cfun: call.name,
    inputs: inputs.map(({ name }, k) => ({ name: `in${k}`, type: name, unique: false })),
    outputs: outputs.map(({ name }) => ({ type: name, unique: false })),
    tuning_params: plan.tuningParams.map(({ name }) => name),
  };
  return { definition, call, code, manifest };
}
