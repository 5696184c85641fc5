// Numbers and tables as Markdown that also reads well in a terminal.

import type { Cell } from "../results.js";

/** Three figures for large numbers, two for small ones. */
export const figure = (x: number): string =>
  x >= 10 ? Math.round(x).toString() : x.toPrecision(2).replace("10.", "10");

export const times = (ratio: number): string => `${figure(ratio)}×`;

export function cellText(cell: Cell | undefined): string {
  if (!cell) return "";
  if (cell.ms === undefined) return cell.status === "absent" ? "–" : cell.status;
  return (cell.status === "inexact" ? "~" : "") + figure(cell.ms);
}

/** Another program's message, as Markdown that shows it as it is. */
export const quoted = (text: string): string => `\`${text.replaceAll("`", "'").slice(0, 160)}\``;

/** The first `labels` columns are text, and the rest are figures. */
export function markdownTable(header: string[], rows: string[][], labels = 1): string {
  const widths = header.map((title, k) => Math.max(3, title.length, ...rows.map((row) => row[k].length)));
  const line = (cells: string[]): string =>
    `| ${cells.map((text, k) => (k < labels ? text.padEnd(widths[k]) : text.padStart(widths[k]))).join(" | ")} |`;
  const rule = widths.map((width, k) => "-".repeat(width - 1) + (k < labels ? "-" : ":"));
  return [header, rule, ...rows].map(line).join("\n");
}

/** A table, or nothing where there are no rows. */
export const tableOf = (header: string[], rows: string[][], labels?: number): string =>
  rows.length > 0 ? markdownTable(header, rows, labels) : "";

export const ratioText = (above?: number, below?: number): string =>
  above && below ? times(above / below) : "";
