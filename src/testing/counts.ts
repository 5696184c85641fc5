import type { Atom } from "../ir/nodes.js";
import type { Program } from "../ir/program.js";
import { walk } from "../ir/walk.js";

/** The inputs, by index, whose contents may decide the size of an array or the rounds of a loop. */
export function countingInputs({ inputs, body }: Program): Set<number> {
  const sources = new Map<Atom, readonly Atom[]>();
  const counts = new Set<Atom>();
  walk(body.stmts, ({ kind, out, args, blocks }) => {
    // A length, or the number that a filter keeps, is bounded by an array that exists already.
    if (kind === "length") return;
    const isCounted = kind === "tabulate" || kind === "loop";
    if (isCounted) counts.add(args[0]);
    if (kind === "repeat") counts.add(blocks[0].results[0]);
    const from = [...args, ...blocks.flatMap(({ results }) => results)];
    const params = blocks.flatMap((block) => block.params.slice(isCounted ? 1 : 0));
    const values = out.filter((value) => value.rank > 0 || (kind !== "filter" && kind !== "rectangle"));
    for (const value of [...values, ...params]) sources.set(value, from);
  });
  for (const count of counts) for (const source of sources.get(count) ?? []) counts.add(source);
  return new Set([...inputs.keys()].filter((k) => counts.has(inputs[k].value)));
}
