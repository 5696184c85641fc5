// The tables of the applications and the everyday jobs.

import { APPLICATIONS } from "../applications/index.js";
import { columnNamed } from "../columns/index.js";
import { JOBS } from "../everyday/index.js";
import { msOf, type Grid, type Results } from "../results.js";
import { geometricMean } from "./comparisons.js";
import { cellText, figure, ratioText, tableOf } from "./format.js";

const titleOf = (column: string): string => columnNamed(column).title;
const oursIn = (grid: Grid): string[] => Object.keys(grid).filter((column) => columnNamed(column).ours);
const optional = (ms?: number): string => (ms === undefined ? "" : figure(ms));

export function applicationTable({ applications: grid }: Results): string {
  const ours = oursIn(grid);
  const columns = [...new Set([...ours, ...Object.keys(grid)])];
  const rows = Object.keys(APPLICATIONS)
    .filter((row) => columns.some((column) => row in grid[column]))
    .map((row) => [
      row,
      ...columns.map((column) => cellText(grid[column][row])),
      ...ours.map((column) => optional(grid[column][row]?.buildMs)),
    ]);
  return tableOf(["Application", ...columns.map(titleOf), ...ours.map((column) => `Build, ${column}`)], rows);
}

function everydayTable({ everyday, everydaySmall }: Results, column: string): string {
  const jobs = Object.keys(JOBS).filter((row) => row in everyday[column]);
  const beside = (grid: Grid, row: string): string[] => [
    cellText(grid[column][row]),
    cellText(grid["plain-new"]?.[row]),
    ratioText(msOf(grid, "plain-new", row), msOf(grid, column, row)),
  ];
  const firstOf = (row: string): number | undefined => everydaySmall[column][row].firstMs;
  const rows = jobs.map((row) => [
    row,
    ...beside(everyday, row),
    ...beside(everydaySmall, row),
    optional(firstOf(row)),
  ]);
  const header = [
    "Job",
    titleOf(column),
    "Plain loop",
    "Speed",
    "Small: kenaz",
    "Plain loop",
    "Speed",
    "First call",
  ];
  const firsts = jobs.flatMap((row) => firstOf(row) ?? []);
  const mean =
    firsts.length > 0 ? `A first call takes ${figure(geometricMean(firsts))} ms in the geometric mean.` : "";
  return `${tableOf(header, rows)}\n\n${mean}`.trim();
}

export const everydayTables = (results: Results): string =>
  oursIn(results.everyday)
    .map((column) => everydayTable(results, column))
    .join("\n\n");
