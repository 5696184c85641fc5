// A run's results as Markdown. What was not measured is left out.

import { columnNamed, WEBGPU_SCALE } from "../columns/index.js";
import { gridsOf, type Grid, type Results } from "../results.js";
import { rowNamed, ROWS, type Row } from "../rows.js";
import { findings, FUTHARK, JAVASCRIPT, meanSpeedup, SETS } from "./comparisons.js";
import { cellText, figure, quoted, ratioText, tableOf, times } from "./format.js";
import { applicationTable, everydayTables } from "./programs.js";

const titleOf = (column: string): string => columnNamed(column).title;

function entries<T>(grid: Grid<T>): { column: string; row: string; value: T }[] {
  return Object.entries(grid).flatMap(([column, rows]) =>
    Object.entries(rows).map(([row, value]) => ({ column, row, value })),
  );
}

function timeTable({ table, bandwidth, small }: Results, wanted: string[], detailed = false): string {
  const columns = wanted.filter((column) => column in table);
  const limit = ({ traffic }: Row): string =>
    traffic && bandwidth ? figure((1000 * traffic) / bandwidth) : "";
  const extended = detailed && !small;
  const rows = ROWS.filter(({ name }) => columns.some((column) => name in table[column])).map((row) => {
    const cells = columns.map((column) => cellText(table[column][row.name]));
    return extended ? [row.name, row.size, ...cells, limit(row)] : [row.name, ...cells];
  });
  const titles = columns.map(titleOf);
  return extended
    ? tableOf(["Workload", "Size", ...titles, "Copy limit"], rows, 2)
    : tableOf(["Workload", ...titles], rows);
}

function summary(results: Results): string {
  const rows = findings(results).map(({ set, ours, against, speedups }) => {
    const losing = speedups
      .filter(({ ratio }) => ratio < 1)
      .map(({ row, ratio }) => `${row} ${times(ratio)}`);
    const mean = `${times(meanSpeedup(speedups))} on ${speedups.length}`;
    return [SETS[set], titleOf(ours), against, mean, losing.join(", ") || "none"];
  });
  const header = ["Programs", "Backend", "Against", "Geometric mean", "Where kenaz is slower"];
  return tableOf(header, rows, header.length);
}

function callCosts({ latency, firstResult }: Results): string {
  const rows = entries(latency).map(({ column, row, value }) => [
    `Warm \`run\` of ${row}, 100 elements, ${column}`,
    value.ms ? `${figure(1000 * value.ms)} µs` : cellText(value),
  ]);
  const firsts = entries(firstResult)
    .flatMap(({ row, value: { ms } }) => (ms ? [{ row, ms }] : []))
    .sort((a, b) => a.ms - b.ms);
  const places = { quickest: 0, median: firsts.length >> 1, slowest: firsts.length - 1 };
  for (const [place, k] of firsts.length > 0 ? Object.entries(places) : []) {
    const { row, ms } = firsts[k];
    rows.push([
      `\`entry\` to first result in a new process, cpu: the ${place} kernel, ${row}`,
      `${figure(ms)} ms`,
    ]);
  }
  return tableOf(["Measure", "Time"], rows);
}

function growth(results: Results): string {
  const rows = entries(results.growth).map(({ column, row, value: [base, grown] }) => [
    ...[row, column, cellText(base), cellText(grown), times(10 ** (rowNamed(row).order ?? 1))],
    ...[ratioText(grown.ms, base.ms), ratioText(grown.peakBytes, base.peakBytes)],
  ]);
  return tableOf(["Workload", "Backend", "ms", "ms at 10×", "Work", "Time", "Peak memory"], rows, 2);
}

function threads(results: Results): string {
  const rows = entries(results.threads).map(({ row, value: [one, two] }) => [
    row,
    cellText(one),
    cellText(two),
    ratioText(one.ms, two.ms),
  ]);
  return tableOf(["Workload", "ms, one thread", "ms, two threads", "Gain"], rows);
}

function notes(results: Results): string {
  const cells = gridsOf(results)
    .flatMap(entries)
    .flatMap(({ column, row, value }) =>
      [value]
        .flat()
        .flatMap(({ status, note }) =>
          note ? `${titleOf(column)}, ${row}: ${status}, ${quoted(note)}` : [],
        ),
    );
  const missing = Object.entries(results.unavailable).map(([key, why]) => {
    const [column, part = "kernels"] = key.split("/");
    return `${titleOf(column)} was not available (${part}): ${quoted(why)}`;
  });
  return [...new Set([...cells, ...missing])].map((line) => `- ${line}`).join("\n");
}

function setting({ machine, date, versions, bandwidth, seconds }: Results): string {
  const copying = bandwidth
    ? ` A copy on all cores moves ${figure(bandwidth / 1e9)} GB/s, read plus written.`
    : "";
  const rows = Object.entries(versions).map(([column, version]) => [
    titleOf(column),
    version.replaceAll("|", "/"),
  ]);
  return `${machine}; ${date}; ${seconds} s in all.${copying}\n\n${tableOf(["Column", "Runs on"], rows, 2)}`.trim();
}

export function report(results: Results): string {
  const sections = {
    "How fast, and against what": summary(results),
    "Applications, in milliseconds": applicationTable(results),
    "Everyday jobs, in milliseconds": everydayTables(results),
    "Kernels, in milliseconds, with Futhark and NumPy": timeTable(
      results,
      ["cpu", "native", "opencl-cpu", "opencl-gpu", ...FUTHARK, "numpy"],
      true,
    ),
    "Kernels, in milliseconds, with JavaScript libraries": JAVASCRIPT.some(
      (column) => column in results.table,
    )
      ? timeTable(results, ["cpu", ...JAVASCRIPT])
      : "",
    "Kernels, in milliseconds, from typed arrays to typed arrays": timeTable(results, ["run", "plain-new"]),
    [`Kernels, in milliseconds, on WebGPU, at 1/${1 / WEBGPU_SCALE} of the elements`]: timeTable(results, [
      "webgpu",
      "jax-webgpu",
      "tfjs-webgpu",
    ]),
    "The cost of a call": callCosts(results),
    "Ten times the elements": growth(results),
    "Two threads against one, on cpu": threads(results),
    "Results that were not right, or are missing": notes(results),
    Machine: setting(results),
  };
  return Object.entries(sections)
    .flatMap(([title, text]) => (text ? `### ${title}\n\n${text}` : []))
    .join("\n\n");
}
