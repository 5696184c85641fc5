// A run's results as Markdown. What was not measured is left out.

import { columnNamed, WEBGPU_SCALE } from "../columns/index.js";
import { msOf, type Cell, type Grid, type Results } from "../results.js";
import { rowNamed, ROWS, type Row } from "../rows.js";
import { COMPARISONS, FUTHARK, geometricMean, JAVASCRIPT, speedups } from "./comparisons.js";
import { cellText, figure, markdownTable, quoted, times } from "./format.js";

const titleOf = (column: string): string => columnNamed(column).title;
const verdict = (met: boolean): string => (met ? "met" : "**missed**");

function entries<T>(grid: Grid<T>): { column: string; row: string; value: T }[] {
  return Object.entries(grid).flatMap(([column, rows]) =>
    Object.entries(rows).map(([row, value]) => ({ column, row, value })),
  );
}

const tableOf = (header: string[], rows: string[][], labels?: number): string =>
  rows.length > 0 ? markdownTable(header, rows, labels) : "";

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

function targets(results: Results): string {
  const rows = COMPARISONS.flatMap(({ ours, peers, against, mean, least }) => {
    const ratios = speedups(results, ours, peers);
    if (ratios.length === 0) return [];
    const achieved = geometricMean(ratios);
    const losing = ratios.filter(({ ratio }, k) => k === 0 || ratio < Math.max(1, least ?? 0));
    const worst = losing.map(({ row, ratio }) => `${row} ${times(ratio)}`).join(", ");
    const floor = least ? `${least}×: ${verdict(ratios[0].ratio >= least)}` : "";
    const average = `${times(achieved)} of ${ratios.length} rows`;
    return [[titleOf(ours), against, average, `${mean}×: ${verdict(achieved >= mean)}`, floor, worst]];
  });
  const header = [
    "Ours",
    "Against",
    "Geometric mean",
    "Target",
    "Target, every row",
    "Worst and losing rows",
  ];
  return tableOf(header, rows, header.length);
}

function otherTargets({ table, latency, firstResult }: Results): string {
  const rows: string[][] = [];
  const faster = (row: string, ours: string, peer: string, name: string, target: number): void => {
    const [own, theirs] = [msOf(table, ours, row), msOf(table, peer, row)];
    if (!own || !theirs) return;
    const ratio = theirs / own;
    rows.push([
      `${row} on ${ours}, against ${name}`,
      times(ratio),
      `${target}×: ${verdict(ratio >= target)}`,
    ]);
  };
  faster("matmul", "opencl-cpu", "futhark-ispc", "Futhark ispc", 25);
  for (const ours of ["cpu", "opencl-cpu"]) faster("sort", ours, "plain", "`Uint32Array.prototype.sort`", 8);

  for (const column of ["cpu", "opencl-cpu", "opencl-gpu", "webgpu"]) {
    const shapes = ["tall", "square", "wide"].flatMap(
      (shape) => msOf(table, column, `rowsums-${shape}`) ?? [],
    );
    if (shapes.length < 3) continue;
    const spread = Math.max(...shapes) / Math.min(...shapes);
    rows.push([
      `Row sums on ${column}: slowest shape over fastest`,
      times(spread),
      `2×: ${verdict(spread <= 2)}`,
    ]);
  }
  for (const { column, row, value } of entries(latency)) {
    const target = column === "cpu" ? 20 : 200;
    const micros = 1000 * (value.ms ?? Infinity);
    const measured = value.ms ? `${figure(micros)} µs` : cellText(value);
    rows.push([
      `Warm \`run\` of ${row}, 100 elements, ${column}`,
      measured,
      `${target} µs: ${verdict(micros <= target)}`,
    ]);
  }
  const firsts = entries(firstResult)
    .map(({ row, value }) => ({ row, ms: value.ms ?? Infinity, text: cellText(value) }))
    .sort((a, b) => a.ms - b.ms);
  if (firsts.length > 0) {
    const over = firsts.filter(({ ms }) => ms > 100);
    const named = new Set([firsts[0], ...over, firsts.at(-1)!]);
    const range = [...named].map(({ row, text }) => `${row} ${text}`).join(", ");
    const label = "`entry` to first result in a new process, cpu: ms, from best to worst";
    rows.push([label, range, `100 ms: ${verdict(over.length === 0)}`]);
  }
  return tableOf(["Measure", "Result", "Target"], rows, 3);
}

const ratioText = (above?: number, below?: number): string => (above && below ? times(above / below) : "");

function growth(results: Results): string {
  const rows = entries(results.growth).map(({ column, row, value: [base, grown] }) => [
    ...[row, column, cellText(base), cellText(grown), times(10 ** (rowNamed(row).order ?? 1))],
    ...[ratioText(grown.ms, base.ms), ratioText(grown.peakBytes, base.peakBytes)],
  ]);
  return tableOf(["Workload", "Backend", "ms", "ms at 10×", "Work", "Time", "Peak memory"], rows, 2);
}

function threads(results: Results): string {
  const rows = entries(results.threads).map(({ row, value: [one, two] }) => {
    const met = Boolean(one.ms && two.ms && one.ms / two.ms >= 1.7);
    return [row, cellText(one), cellText(two), ratioText(one.ms, two.ms), `1.7×: ${verdict(met)}`];
  });
  return tableOf(["Workload", "ms, one thread", "ms, two threads", "Gain", "Target"], rows);
}

function notes({ table, latency, firstResult, growth, threads, unavailable }: Results): string {
  const grids: Grid<Cell | Cell[]>[] = [table, latency, firstResult, growth, threads];
  const cells = grids
    .flatMap(entries)
    .flatMap(({ column, row, value }) =>
      [value]
        .flat()
        .flatMap(({ status, note }) =>
          note ? `${titleOf(column)}, ${row}: ${status}, ${quoted(note)}` : [],
        ),
    );
  const missing = Object.entries(unavailable).map(
    ([column, why]) => `${titleOf(column)} did not run: ${quoted(why)}`,
  );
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
    Targets: [targets(results), otherTargets(results)].filter(Boolean).join("\n\n"),
    "Milliseconds, with Futhark": timeTable(
      results,
      ["cpu", "native", "opencl-cpu", "opencl-gpu", ...FUTHARK],
      true,
    ),
    "Milliseconds, with JavaScript libraries": JAVASCRIPT.some((column) => column in results.table)
      ? timeTable(results, ["cpu", ...JAVASCRIPT])
      : "",
    "Milliseconds, from typed arrays to typed arrays": timeTable(results, ["run", "plain-new"]),
    [`Milliseconds on WebGPU, at 1/${1 / WEBGPU_SCALE} of the elements`]: timeTable(results, [
      "webgpu",
      "jax-webgpu",
      "tfjs-webgpu",
    ]),
    "Ten times the elements": growth(results),
    "Two threads against one, on cpu": threads(results),
    "Results that were not right": notes(results),
    Machine: setting(results),
  };
  return Object.entries(sections)
    .flatMap(([title, text]) => (text ? `### ${title}\n\n${text}` : []))
    .join("\n\n");
}
