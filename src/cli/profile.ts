import type { Report } from "../index.js";
import { formatTable } from "./table.js";

interface Share {
  readonly runs: number;
  readonly microseconds: number;
}

/** Two tables, the dearest first: the time of each kernel, and of each line of the program. */
export function formatProfile(report: Report): string {
  const kernels = report.kernels.filter(({ runs }) => runs > 0);
  const memory = `Peak memory: ${report.peakBytes} bytes.`;
  if (kernels.length === 0) return `No kernel ran.\n${memory}`;
  const lines = new Map<string, Share>();
  for (const { location, runs, microseconds } of kernels) {
    const before = lines.get(location) ?? { runs: 0, microseconds: 0 };
    lines.set(location, { runs: before.runs + runs, microseconds: before.microseconds + microseconds });
  }
  const total = kernels.reduce((sum, { microseconds }) => sum + microseconds, 0);
  const table = (headings: string[], rows: [Share, ...string[]][]): string =>
    formatTable([
      ["µs", "%", "launches", ...headings],
      ...rows
        .toSorted(([a], [b]) => b.microseconds - a.microseconds)
        .map(([{ runs, microseconds }, ...names]) => [
          Math.round(microseconds),
          Math.round((100 * microseconds) / total || 0),
          runs,
          ...names,
        ]),
    ]);
  return [
    table(
      ["kernel", "line"],
      kernels.map((kernel) => [kernel, kernel.name, kernel.location]),
    ),
    table(
      ["line"],
      [...lines].map(([location, share]) => [share, location]),
    ),
    `In kernels: ${Math.round(total)} µs. ${memory}`,
  ].join("\n\n");
}
