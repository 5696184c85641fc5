// What the entries of a library have between them, numbered as one: kernels, tables and tuning parameters.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import type { Compilation } from "../../compiler/pipeline.js";
import type { Tuning, TuningParam } from "../../compiler/tuning.js";
import { BYTES, type TypedArray } from "../../ir/scalars.js";
import { lineOf } from "../../ir/site.js";
import { cString, indented } from "./text.js";

/** Where one plan's numbers start. */
export interface Bases {
  readonly kernel: number;
  readonly table: number;
}

const WORDS_PER_LINE = 16;
const WORDS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array } as const;

/** Whether it shapes kernels' code, and so is settled at generation. */
export const isFixed = (param: TuningParam): boolean =>
  param.class === "group_size" || param.class === "tile_size";

/** As bits, which keep every NaN. */
function printTable(data: TypedArray, index: number): string {
  const size = data.BYTES_PER_ELEMENT as keyof typeof WORDS;
  const words = new WORDS[size](data.buffer as ArrayBuffer, data.byteOffset, data.length);
  const lines: string[] = [];
  for (let at = 0; at < words.length; at += WORDS_PER_LINE)
    lines.push(
      `${Array.from<number | bigint, string>(words.subarray(at, at + WORDS_PER_LINE), (word) => `0x${word.toString(16)}`).join(", ")},`,
    );
  return `static const u${8 * size} table_${index}[] = {\n${indented(lines.length > 0 ? lines : ["0"]).join("\n")}\n};`;
}

function printList(type: string, name: string, items: readonly string[]): string {
  return `static const struct ${type} ${name}[] = {\n${indented([...items.map((item) => `{${item}},`), "{0},"]).join("\n")}\n};`;
}

export class ProgramParts {
  /** With names that are unique in the library. */
  readonly kernels: Kernel[] = [];
  readonly params: TuningParam[] = [];
  private readonly origins: { readonly entry: string; readonly site: string }[] = [];
  private readonly tables: TypedArray[] = [];
  private kept: number = 0;

  /** What `tuning` chooses becomes the library's defaults. */
  constructor(private readonly tuning: Tuning) {}

  add({ plan, tables, kernel }: Compilation): Bases {
    const bases = { kernel: this.kernels.length, table: this.tables.length };
    plan.kernels.forEach(({ site }, k) => {
      const own = kernel(k).kernel;
      this.kernels.push({ ...own, name: `k${bases.kernel + k}_${own.name}` });
      this.origins.push({ entry: plan.name, site });
    });
    this.tables.push(...tables);
    this.params.push(...plan.tuningParams);
    return bases;
  }

  keep(): number {
    return this.kept++;
  }

  /** Defines `this_program`. The kernels are C functions, unless `device` has fields that give them as source. */
  print(device?: readonly string[]): string {
    const { kernels, params, tables } = this;
    const fields = [
      `.rule_count = ${params.length}`,
      `.kernel_count = ${kernels.length}`,
      `.table_count = ${tables.length}`,
      `.kept_count = ${this.kept}`,
      ".rules = all_rules",
      ".kernels = all_kernels",
      ".tables = all_tables",
      ...(device ?? []),
    ];
    return [
      ...tables.map(printTable),
      printList(
        "table_info",
        "all_tables",
        tables.map((data, k) => `table_${k}, ${data.byteLength}`),
      ),
      printList(
        "tuning_rule",
        "all_rules",
        params.map((param) => this.rule(param)),
      ),
      printList(
        "kernel_info",
        "all_kernels",
        kernels.map((_, k) => this.kernelInfo(k, !device)),
      ),
      `static const struct program_info this_program = {\n${indented(fields).join(",\n")},\n};\n`,
    ].join("\n\n");
  }

  private rule(param: TuningParam): string {
    const { name, usual, most, value } = param;
    const isChosen = isFixed(param) || this.tuning.params.get(name) || this.tuning.defaults[param.class];
    const numbers = [isChosen ? value : 0, usual.perWorker, usual.least, usual.most, most].map(Math.floor);
    return [cString(name), `CLASS_${param.class.toUpperCase()}`, ...numbers].join(", ");
  }

  private kernelInfo(index: number, isFunction: boolean): string {
    const [{ name, groupSize, buffers, scalars }, { entry, site }] = [
      this.kernels[index],
      this.origins[index],
    ];
    const sizes = scalars.map(({ type }) => BYTES[type]).join("");
    return [
      ...[name, entry, lineOf(site)].map(cString),
      isFunction ? name : "NULL",
      groupSize,
      buffers.length,
      cString(sizes),
    ].join(", ");
  }
}
