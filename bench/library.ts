// Times each workload as an exported library, beside the native backend. Both keep their arrays in place, and take
// turns, so that a busy machine slows them alike.
//
//   npx tsx bench/library.ts [--cpu-time] [ROW…]
//
// CC and CFLAGS choose how the library is built. Under taskset, on one core, --cpu-time leaves out other processes.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import koffi from "koffi";
import { exportLibrary } from "../src/export/c/library.js";
import type { Manifest } from "../src/export/c/manifest.js";
import { type Entry, newConfig, newContext } from "../src/index.js";
import { SCHEMA } from "../src/ir/signature.js";
import { definitionOf } from "../src/runtime/calls/definition.js";
import { flattenArguments } from "../src/values/index.js";
import { type Row, rowNamed, ROWS } from "./rows.js";
import * as workloads from "./workloads.js";

const FLAGS = (process.env.CFLAGS ?? "-O3 -march=native -fno-math-errno").split(" ");
const [LEAST_ROUNDS, LEAST_MILLISECONDS] = [7, 1500];
const POINTER = "void *";

const { values: flags, positionals: names } = parseArgs({
  options: { "cpu-time": { type: "boolean" } },
  allowPositionals: true,
});

function clock(): number {
  if (!flags["cpu-time"]) return performance.now();
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

type Leaf = ReturnType<typeof flattenArguments<never>>[number];

class Library {
  private readonly loaded: ReturnType<typeof koffi.load>;
  private readonly ctx: unknown;

  constructor(
    path: string,
    private readonly manifest: Manifest,
  ) {
    this.loaded = koffi.load(path);
    const config = this.loaded.func("void *kenaz_context_config_new()")();
    this.ctx = this.loaded.func("void *kenaz_context_new(void *)")(config);
    this.loaded.func("void kenaz_context_config_free(void *)")(config);
  }

  /** The workloads' records have their fields in the API's order, so the leaves are taken as they come. */
  private upload(name: string, leaves: Leaf[]): unknown {
    const [type, { ctx }] = [this.manifest.types[name], this];
    if (!type) return leaves.shift();
    if (type.kind === "array") {
      const { data, shape } = leaves.shift() as Exclude<Leaf, number | bigint | boolean>;
      return this.loaded.func(type.ops.new, POINTER, [POINTER, POINTER, ...shape.map(() => "int64_t")])(
        ctx,
        data,
        ...shape,
      );
    }
    const { fields } = type.record ?? type.record_array!;
    const make = this.loaded.func(type.record?.new ?? type.record_array!.zip, "int", [
      POINTER,
      POINTER,
      ...fields.map(() => POINTER),
    ]);
    const made = new BigUint64Array(1);
    make(ctx, made, ...fields.map((field) => this.upload(field.type, leaves)));
    return made[0];
  }

  /** Gives a function that calls the one entry, and frees its results. */
  prepare(leaves: Leaf[]): () => void {
    const { types, entry_points } = this.manifest;
    const [{ cfun, inputs, outputs }] = Object.values(entry_points);
    const args = inputs.map(({ type }) => this.upload(type, leaves));
    const kinds = inputs.map(({ type }) => (types[type] ? POINTER : type === "f32" ? "float" : "int32_t"));
    const call = this.loaded.func(cfun, "int", [POINTER, ...outputs.map(() => POINTER), ...kinds]);
    const frees = outputs.map(
      ({ type }) => types[type] && this.loaded.func(types[type].ops.free, "int", [POINTER, POINTER]),
    );
    const results = outputs.map(() => new BigUint64Array(1));
    return () => {
      if (call(this.ctx, ...results, ...args) !== 0) throw new Error(`${cfun} failed.`);
      frees.forEach((free, k) => free?.(this.ctx, results[k][0]));
    };
  }

  close(): void {
    this.loaded.func("void kenaz_context_free(void *)")(this.ctx);
  }
}

function freeAll(result: unknown): void {
  if (typeof result !== "object" || result === null) return;
  if ("free" in result) (result as { free(): void }).free();
  else Object.values(result).forEach(freeAll);
}

/** The least time of each, in milliseconds. */
async function race(runs: readonly (() => unknown)[]): Promise<number[]> {
  for (const run of runs) await run();
  const [best, end] = [runs.map(() => Infinity), performance.now() + LEAST_MILLISECONDS];
  for (let round = 0; round < LEAST_ROUNDS || performance.now() < end; round++) {
    for (const [k, run] of runs.entries()) {
      const start = clock();
      await run();
      best[k] = Math.min(best[k], clock() - start);
    }
  }
  return best;
}

async function compare(row: Row, folder: string): Promise<number> {
  const entry = workloads[row.program] as unknown as Entry<unknown[], unknown>;
  const [definition, inputs] = [definitionOf(entry), row.inputs(1)];
  const { source, manifest, libraries } = await exportLibrary([{ definition, exports: [] }], {
    backend: "multicore",
  });
  const [text, binary] = ["c", "so"].map((extension) => join(folder, `${row.name}.${extension}`));
  writeFileSync(text, source);
  execFileSync(process.env.CC ?? "cc", [
    "-std=c99",
    ...FLAGS,
    "-shared",
    "-fPIC",
    text,
    "-o",
    binary,
    ...libraries,
  ]);
  const library = new Library(binary, manifest);
  const exported = library.prepare(flattenArguments(row.name, definition.parameters, inputs));

  const ctx = newContext(newConfig({ backend: "native" }));
  const args = await Promise.all(
    inputs.map((input, k) =>
      typeof input === "number"
        ? input
        : ctx.newArray({ [SCHEMA]: definition.parameters[k] } as never, input as never),
    ),
  );
  const [ours, native] = await race([
    exported,
    async () => freeAll(await ctx.call(entry, ...(args as never[]))),
  ]);
  await ctx.free();
  library.close();
  console.log(
    `${row.name.padEnd(16)}library ${ours.toFixed(2)} ms, native ${native.toFixed(2)} ms: ${(ours / native).toFixed(2)}×`,
  );
  return ours / native;
}

const folder = mkdtempSync(join(tmpdir(), "kenaz-bench-"));
try {
  const rows = names.length > 0 ? names.map(rowNamed) : ROWS.filter(({ aside }) => !aside);
  let logs = 0;
  for (const row of rows) logs += Math.log(await compare(row, folder));
  console.log(
    `The library takes ${Math.exp(logs / rows.length).toFixed(2)}× the time, in the geometric mean.`,
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
