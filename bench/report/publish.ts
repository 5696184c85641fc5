// Writes a run's figures between the markers of README.md and docs/performance.md.

import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { columnNamed } from "../columns/index.js";
import type { Results } from "../results.js";
import { chart } from "./chart.js";
import { COMPARISONS, geometricMean, speedups } from "./comparisons.js";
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
function headline(results: Results): string {
  const rows = COMPARISONS.filter(({ ours }) => ["cpu", "native", "run"].includes(ours)).flatMap(
    ({ ours, peers, against }) => {
      const ratios = speedups(results, ours, peers);
      if (ratios.length === 0) return [];
      const worst = `${times(ratios[0].ratio)} (${ratios[0].row})`;
      return [[columnNamed(ours).title, against, times(geometricMean(ratios)), worst]];
    },
  );
  return [
    "![Speed of kenaz, Futhark and JavaScript libraries on sixteen workloads](docs/benchmark.svg)",
    markdownTable(["Backend", "Against", "Speed, geometric mean", "Worst workload"], rows, 2),
    `From \`npm run bench\` on ${results.machine}.`,
  ].join("\n\n");
}

export async function publish(results: Results): Promise<void> {
  await replaceMarked("docs/performance.md", report(results));
  await replaceMarked("README.md", headline(results));
  writeFileSync(inProject("docs/benchmark.svg"), `${chart(results)}\n`);
  writeFileSync(inProject("docs/benchmark.json"), `${JSON.stringify(results)}\n`);
  console.error("Published to README.md, docs/performance.md and docs/benchmark.{svg,json}");
}
