// The chart: for each kernel, how many times faster than a plain JavaScript loop each contender is.

import type { Results } from "../results.js";
import { ROWS } from "../rows.js";
import { fastest, FUTHARK, JAVASCRIPT } from "./comparisons.js";
import { figure } from "./format.js";

const SERIES = [
  { title: "kenaz native", columns: ["native"], colour: "#b3400f" },
  { title: "kenaz cpu (wasm)", columns: ["cpu"], colour: "#f2a03d" },
  { title: "Futhark, best backend", columns: FUTHARK, colour: "#3b6ea8" },
  { title: "best JS library", columns: JAVASCRIPT.filter((column) => column !== "plain"), colour: "#9aa3ad" },
];

const [WIDTH, LEFT, RIGHT, TOP, BAR, GAP] = [760, 116, 50, 92, 9, 10];

const escape = (words: string): string => words.replace(/[<>&]/g, (c) => `&#${c.charCodeAt(0)};`);
const text = (x: number, y: number, words: string, style = ""): string =>
  `<text x="${x.toFixed(1)}" y="${y}" ${style}>${escape(words)}</text>`;
const box = (x: number, y: number, width: number, height: number, colour: string): string =>
  `<rect x="${x.toFixed(1)}" y="${y}" width="${width.toFixed(1)}" height="${height}" fill="${colour}"/>`;

export function chart(results: Results): string {
  const groups = ROWS.filter(({ aside }) => !aside).flatMap(({ name }) => {
    const plain = fastest(results.table, ["plain"], name);
    const ratios = SERIES.map(
      ({ columns }) => (plain ?? NaN) / (fastest(results.table, columns, name) ?? NaN),
    );
    return plain ? [{ name, ratios }] : [];
  });
  const powers = groups.flatMap(({ ratios }) => ratios.filter(Number.isFinite).map(Math.log10));
  const [low, high] = [Math.min(0, ...powers) - 0.2, Math.max(1, ...powers)];
  const xOf = (ratio: number): number =>
    LEFT + ((Math.log10(ratio) - low) / (high - low)) * (WIDTH - LEFT - RIGHT);
  const pitch = SERIES.length * BAR + GAP;
  const bottom = TOP + groups.length * pitch;

  const legend = SERIES.flatMap(({ title, colour }, k) => [
    box(LEFT + 158 * k, 46, 11, 11, colour),
    text(LEFT + 158 * k + 16, 56, title),
  ]);
  const axis = [0.01, 0.1, 1, 10, 100, 1000]
    .filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high)
    .flatMap((tick) => [
      box(xOf(tick), TOP - 6, 1, bottom - TOP + 2, tick === 1 ? "#333" : "#ddd"),
      text(xOf(tick), TOP - 11, `${tick}×`, 'text-anchor="middle"'),
    ]);
  const bars = groups.flatMap(({ name, ratios }, g) => [
    text(12, TOP + g * pitch + 2 * BAR + 4, name),
    ...ratios.flatMap((ratio, k) => {
      if (!Number.isFinite(ratio)) return [];
      const [from, to, y] = [xOf(Math.min(1, ratio)), xOf(Math.max(1, ratio)), TOP + g * pitch + k * BAR];
      return [
        box(from, y, to - from, BAR - 1, SERIES[k].colour),
        text(to + 4, y + BAR - 1, figure(ratio), 'font-size="9"'),
      ];
    }),
  ]);
  const heading =
    groups.length > 0
      ? "Times faster than a plain JavaScript loop (log scale)"
      : "The chart needs the column “plain”";
  const height = bottom + 42;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" font-family="sans-serif" font-size="12" fill="#222">`,
    box(0, 0, WIDTH, height, "#fff"),
    text(12, 26, heading, 'font-size="16" font-weight="bold"'),
    ...legend,
    ...axis,
    ...bars,
    text(
      12,
      bottom + 14,
      `${results.machine}. Data resident. No bar: no result, or a wrong one.`,
      'font-size="10"',
    ),
    text(
      12,
      bottom + 29,
      "Futhark has rewritten filter since 0.25.27, so keep flatters kenaz.",
      'font-size="10"',
    ),
    "</svg>",
  ].join("\n");
}
