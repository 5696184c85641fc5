// The suite's programs through each exported target, against the reference. `npm run test:exports` runs them all.

import { readFileSync, writeFileSync } from "node:fs";
import { ProgramError, type Entry } from "kenaz";
import { readValues, resultValues, writeBinary, type DataValue } from "kenaz/io";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { exportLibrary, type LibraryOptions } from "../../../src/export/c/library.js";
import type { Manifest } from "../../../src/export/c/manifest.js";
import { buildProgram, programSource } from "../../../src/export/c/programs/index.js";
import { leafPlaces } from "../../../src/export/c/types.js";
import type { Schema } from "../../../src/ir/signature.js";
import { definitionOf } from "../../../src/runtime/calls/definition.js";
import { flattenArguments, leafTypes } from "../../../src/values/index.js";
import { scratchFiles } from "../../cli/command.js";
import { value } from "../../io/values.js";
import { expectSame, once, reference, within } from "../../support/harness.js";
import { ALWAYS, NEVER } from "../../support/tuning.js";
import { GROUPS, SAMPLE, type SuiteCase } from "./suite-cases.js";
import { canBuild, Server, STRICT } from "./support.js";

const runsAll = process.env.KENAZ_TEST_EXPORTS === "all";
const file = scratchFiles();

const TARGETS: Record<string, LibraryOptions> = {
  c: { backend: "c" },
  multicore: { backend: "multicore" },
  "opencl-gpu": { backend: "opencl" },
  ...(runsAll && { "opencl-cpu": { backend: "opencl", schedule: "cpu" } }),
};

/** A failure's message, or the leaves of a result. */
type Outcome = string | DataValue[];

function inApiOrder(schema: Schema, leaves: readonly DataValue[]): DataValue[] {
  const ordered: DataValue[] = [];
  leafPlaces(schema).forEach((place, k) => (ordered[place] = leaves[k]));
  return ordered;
}

/** Takes out what differs between the reference and every compiled backend. */
function settled(message: string): string {
  // Only the reference counts the elements of an array that is too large.
  if (/more than (the )?2147483647/.test(message)) return "too many elements";
  // Uneven rows are reported by two of their lengths, in no set order.
  const inOrder = (_: string, a: string, b: string): string => [a, b].sort().join(" and ");
  return message.includes("mapRagged") ? message.replace(/(\d+) and (\d+)/, inOrder) : message;
}

function prepare({ entry: given, inputs, tolerance = 0 }: SuiteCase) {
  const entry = given as Entry<unknown[], unknown>;
  const definition = definitionOf(entry);
  const parameters: Schema = { kind: "tuple", items: definition.parameters };

  function encode(args: readonly unknown[]): Buffer {
    const leaves = flattenArguments(entry.name, definition.parameters, args).map((leaf, k) => {
      const { type } = leafTypes(parameters)[k];
      return typeof leaf === "object"
        ? { ...leaf, type }
        : value(type, [], [typeof leaf === "boolean" ? Number(leaf) : leaf]);
    });
    return Buffer.concat(inApiOrder(parameters, leaves).map(writeBinary));
  }

  const outcomeOf = (args: readonly unknown[]): Promise<Outcome> =>
    reference.run(entry, ...(args as never[])).then(
      (result) => inApiOrder(definition.result, resultValues(entry, result as never)),
      (error) => (error instanceof ProgramError ? settled(error.message) : Promise.reject(error)),
    );

  const trials = once(() =>
    Promise.all(inputs.map(async (args) => ({ data: encode(args), expected: await outcomeOf(args) }))),
  );
  return { name: entry.name, definition, tolerance, trials };
}

async function call(server: Server, manifest: Manifest, name: string, data: Buffer): Promise<Outcome> {
  const { inputs, outputs } = manifest.entry_points[name];
  const [ins, outs] = [inputs.map((_, k) => `in${k}`), outputs.map((_, k) => `out${k}`)];
  writeFileSync(file("in"), data);
  await server.ask("restore", file("in"), ...inputs.flatMap(({ type }, k) => [ins[k], type]));
  const { failure } = await server.send(`call "${name}" ${[...outs, ...ins].join(" ")}`);
  await server.ask("free", ...ins);
  if (failure !== undefined) return settled(failure);
  await server.ask("store", file("out"), ...outs);
  await server.ask("free", ...outs);
  return readValues(readFileSync(file("out")));
}

/** The defaults, each nest's first versions, and its last; and outer nests' last versions with rows cut short. */
const THRESHOLDS: Record<string, (name: string) => number> = {
  default: () => 0,
  first: () => ALWAYS,
  last: () => NEVER,
  inner: (name) => (/suff_(outer_par|tiled)/.test(name) ? NEVER : ALWAYS),
};

for (const [group, members] of Object.entries(runsAll ? GROUPS : { sample: SAMPLE })) {
  const cases = members.map(prepare);
  for (const [target, options] of Object.entries(TARGETS)) {
    describe.runIf(canBuild(options.backend))(`${group} on ${target}`, () => {
      let server: Server;
      let manifest: Manifest;

      beforeAll(async () => {
        const library = await exportLibrary(
          cases.map(({ definition }) => ({ definition, exports: [] })),
          options,
        );
        const strict = { ...library, libraries: [STRICT, ...library.libraries] };
        await buildProgram(programSource(library, "server", group), strict, file("server"));
        manifest = library.manifest;
        server = await Server.start(file("server"), target === "multicore" ? ["--num-threads", "3"] : []);
      }, 600_000);
      afterAll(() => server?.stop());

      test.each(cases)(
        "$name equals the reference",
        async ({ name, tolerance, trials }) => {
          const own = manifest.entry_points[name].tuning_params;
          const thresholds = manifest.kenaz.tuning_params.filter(
            (param) => param.class === "threshold" && own.includes(param.name),
          );
          for (const [versions, valueOf] of Object.entries(THRESHOLDS)) {
            for (const param of thresholds)
              await server.ask("set_tuning_param", param.name, String(valueOf(param.name)));
            expect(await trials()).not.toEqual([]);
            for (const [k, { data, expected }] of (await trials()).entries()) {
              expectSame(
                await call(server, manifest, name, data),
                expected,
                `input ${k}, ${versions} versions`,
                within(tolerance),
              );
            }
            if (thresholds.length === 0) break;
          }
        },
        600_000,
      );
    });
  }
}
