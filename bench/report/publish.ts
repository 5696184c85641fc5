// Writes a run's figures between the markers of README.md and docs/performance.md.

import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { columnNamed } from "../columns/index.js";
import type { Results } from "../results.js";
import { chart } from "./chart.js";
import { findings, meanSpeedup, SETS, type Finding } from "./comparisons.js";
import { markdownTable, times } from "./format.js";
import { report } from "./tables.js";

const [START, END] = ["<!-- bench:start -->", "<!-- bench:end -->"];
const inProject = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

async function replaceMarked(name: string, text: string): Promise<void> {
  const filepath = inProject(name);
  const page = readFileSync(filepath, "utf8");
  const [from, to] = [page.indexOf(START), page.indexOf(END)];
  if (from < 0 || to < from) throw new Error(`${name} lacks the markers ${START} and ${END}.`);
  const rewritten = `${page.slice(0, from)}${START}\n\n${text}\n\n${page.slice(to)}`;
  writeFileSync(filepath, await format(rewritten, { ...(await resolveConfig(filepath)), filepath }));
}

/** The GPU schedules are left out: on software devices their figures are no headline. */
const HEADLINE_COLUMNS = ["native", "cpu", "auto"];
/** The kernels on which Futhark is far behind. */
const LIFTING = ["keep", "matmul"];

function lead(applications: Finding[]): string {
  const clauses = applications.map(
    ({ ours, against, speedups }) =>
      `**${times(meanSpeedup(speedups))}** the speed of ${against} on \`${ours}\``,
  );
  return clauses.length > 0 ? `On whole applications, kenaz runs at ${clauses.join(", and ")}.` : "";
}

function caveat(kernels: Finding | undefined): string {
  const rest = kernels?.speedups.filter(({ row }) => !LIFTING.includes(row));
  if (!kernels || !rest?.length) return "";
  const lifting = LIFTING.map((row) => `\`${row}\``).join(" and ");
  const without = `${times(meanSpeedup(rest))} ${kernels.against}`;
  return `${lifting} lift the kernels' mean: without them, \`${kernels.ours}\` is ${without}.`;
}

function headline(results: Results): string {
  const shown = findings(results).filter(({ ours }) => HEADLINE_COLUMNS.includes(ours));
  const rows = shown.map(({ set, ours, against, speedups }) => [
    ...[SETS[set], columnNamed(ours).title, against, times(meanSpeedup(speedups))],
    `${times(speedups[0].ratio)} (${speedups[0].row})`,
  ]);
  const kernels = shown.find(({ set, peers }) => set === "table" && peers.includes("futhark-multicore"));
  return [
    lead(shown.filter(({ set }) => set === "applications")),
    markdownTable(["Programs", "Backend", "Against", "Speed, geometric mean", "Worst"], rows, 3),
    `${caveat(kernels)}\nFrom \`npm run bench\` on ${results.machine}.`.trim(),
    "![Speed of kenaz, Futhark and JavaScript libraries on sixteen kernels](docs/benchmark.svg)",
  ]
    .filter(Boolean)
    .join("\n\n");
}

export async function publish(results: Results): Promise<void> {
  await replaceMarked("docs/performance.md", report(results));
  await replaceMarked("README.md", headline(results));
  writeFileSync(inProject("docs/benchmark.svg"), `${chart(results)}\n`);
  writeFileSync(inProject("docs/benchmark.json"), `${JSON.stringify(results)}\n`);
  console.error("Published to README.md, docs/performance.md and docs/benchmark.{svg,json}");
}
