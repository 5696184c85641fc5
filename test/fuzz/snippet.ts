import { inspect } from "node:util";
import { format } from "prettier";
import * as kenaz from "../../src/index.js";
import type { TestBackend } from "../support/backends.js";
import type { Case } from "./case.js";
import { argumentsOf, mentions, printEntry } from "./source.js";

const show = (value: unknown): string =>
  inspect(value, { depth: null, maxArrayLength: null, compact: true, breakLength: Infinity });

/** Prints the reference's results and then the backend's. */
function comparison(failing: Case, config: string): string {
  return `
    const program = ${printEntry(failing.program)};
    // prettier-ignore
    const inputs = ${show(failing.inputs.map((lengths) => argumentsOf(failing, lengths)))};

    for (const config of [newConfig({ backend: "reference" }), ${config}]) {
      const ctx = newContext(config);
      for (const args of inputs) console.dir(await ctx.run(program, ...args).catch((error) => error), { depth: null });
      await ctx.free();
    }`;
}

/** Prints how the program runs. Its inputs are too large to show. */
function explanation({ program }: Case, config: string): string {
  return `
    const program = ${printEntry(program)};

    const ctx = newContext(${config});
    console.log(await ctx.explain(program));
    await ctx.free();`;
}

/** A script that runs by itself. */
export function printSnippet(
  failing: Case,
  { backend, schedule }: Pick<TestBackend, "backend" | "schedule">,
  tuning: Readonly<Record<string, number>>,
): Promise<string> {
  const options = { backend, ...(backend === "opencl" && { schedule }), ...failing.options };
  const tuned = Object.entries(tuning).map(([name, value]) => `.setTuningParam(${show(name)}, ${value})`);
  const script = (failing.grows ? explanation : comparison)(
    failing,
    `newConfig(${show(options)})${tuned.join("")}`,
  );
  const imports = Object.keys(kenaz).filter((name) => mentions(script, name));
  const source = `// prettier-ignore\nimport { ${imports.join(", ")} } from "kenaz";\n${script}`;
  // A fault of the generator may leave text that does not parse, and then it is needed most.
  return format(source, { parser: "babel", printWidth: 110 }).catch(() => source);
}
