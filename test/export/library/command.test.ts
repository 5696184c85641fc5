import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Manifest } from "../../../src/export/c/manifest.js";
import { failure, scratchFiles } from "../../cli/command.js";
import { beside, generate, LIBRARIES, needs, run, WARNINGS } from "./tools.js";

const file = scratchFiles();
const read = (name: string): string => readFileSync(file(name), "utf8");
const manifestOf = (name: string): Manifest => JSON.parse(read(`${name}.json`));

const BOTH = `#include "one.h"
#include "two.h"

int main(void) {
  struct one_context *one = one_context_new(one_context_config_new());
  struct Two_context *two = Two_context_new(Two_context_config_new());
  const float values[] = {1, 2};
  float sum, most;
  int32_t number, field;
  struct Two_opaque_rec________f32_p_q_i32_p_q_i32 *record;
  one_entry_sum(one, &sum, one_new_f32_1d(one, values, 2));
  Two_entry_second(two, &most, Two_new_f32_1d(two, values, 2));
  Two_entry_a_b(two, &number, 10);
  Two_entry___proto__(two, &record);
  Two_entry_kenaz_gr__e(two, &field, record);
  printf("%g %g %d %d", sum, most, number, field);
  return ONE_SUCCESS + TWO_SUCCESS;
}
`;

test("two libraries link into one program, in C++ too, and show nothing but their API", async (context) => {
  needs(context, "clang");
  await generate("c", "common.ts", file("one"), "--prefix", "one", "--lanes", "4");
  await generate("multicore", "names.ts", file("two"), "--prefix", "Two", "--lanes", "4");
  for (const name of ["one", "two"]) {
    run(["clang", ...WARNINGS, "-c", file(`${name}.c`), "-o", file(`${name}.o`)]);
    const shown = run(["nm", "--extern-only", "--defined-only", file(`${name}.o`)]).match(/\w+$/gm);
    const declared = read(`${name}.h`)
      .replace(/\/\/.*/g, "")
      .match(/\w+(?=\()/g);
    expect(shown?.sort()).toEqual(declared?.sort());
    expect(shown?.filter((symbol) => !symbol.toLowerCase().startsWith(`${name}_`))).toEqual([]);
  }
  run([
    "clang",
    "-Wall",
    "-Werror",
    file("both.cpp", BOTH),
    file("one.o"),
    file("two.o"),
    "-o",
    file("both"),
    ...LIBRARIES,
  ]);
  expect(run([file("both")])).toBe("3 2 12 1");
});

test("the manifest says which function each name became", async () => {
  await generate("c", "names.ts", file("names"));
  const { entry_points, types, kenaz } = manifestOf("names");
  expect(new Map(Object.entries(entry_points).map(([name, { cfun }]) => [name, cfun]))).toEqual(
    new Map([
      ["a_b", "kenaz_entry_a_b"],
      ["a-b", "kenaz_entry_a_b_2"],
      ["first", "kenaz_entry_first"],
      ["second", "kenaz_entry_second"],
      ["kenaz_größe", "kenaz_entry_kenaz_gr__e"],
      ["__proto__", "kenaz_entry___proto__"],
    ]),
  );
  expect(entry_points.second.tuning_params[0]).toMatch(/^second\./);
  expect(kenaz.entry_points["kenaz_größe"].exports.toSorted()).toEqual(["default", "main"]);
  const record = types[entry_points["kenaz_größe"].inputs[0].type];
  expect(record).toMatchObject({
    record: {
      fields: [
        { name: '*/"??/', type: "f32" },
        { name: "p q", project: expect.stringMatching(/_p_q$/) },
        { name: "p_q", project: expect.stringMatching(/_p_q_2$/) },
      ],
    },
  });
});

test("the manifest keeps dimensions and the order of fields as they were written", async () => {
  await generate("c", "common.ts", file("common"), "--lanes", "8");
  const { kenaz } = manifestOf("common");
  expect(kenaz).toMatchObject({ format: 1, prefix: "kenaz", schedule: "cpu", lanes: 8 });
  expect(kenaz.entry_points.rows.parameters[0]).toMatchObject({
    dimension: "h",
    element: { dimension: "w" },
  });
  expect(kenaz.entry_points.swap.result).toMatchObject({ names: ["y", "x"] });
  expect(kenaz.types.point).toMatchObject({ names: ["x", "y"] });
});

test.each([
  [[], 128],
  [["--default-group-size", "512"], 512],
  [["--param", "sum.group_size_0=32"], 32],
])("with %j, a group has %i threads", async (options, size) => {
  await generate("opencl", "common.ts", file("sized"), ...options);
  const { tuning_params } = manifestOf("sized").kenaz;
  expect(tuning_params).toContainEqual({ name: "sum.group_size_0", class: "group_size", fixed: size });
  expect(read("sized.c")).toContain(`reqd_work_group_size(${size}, 1, 1)`);
  // Choosing one kernel's size leaves the others' alone.
  if (options[0] === "--param")
    expect(tuning_params).toContainEqual({ name: "rows.group_size_0", class: "group_size", fixed: 128 });
});

test.each([
  [["--prefix", "9 lives"], "A prefix is a letter and then"],
  [["--lanes", "5"], "--lanes needs one of 4, 8, 16"],
  [["--param", "sum.speed_0=1"], 'no tuning parameter "sum.speed_0". Its parameters are'],
  [["-o", file("absent/out")], "Cannot write"],
])("%j is refused", async (options, message) => {
  expect(await failure(["c", "--library", beside("common.ts"), "-o", file("refused"), ...options])).toContain(
    message,
  );
});
