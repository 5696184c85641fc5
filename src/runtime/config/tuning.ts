// Tuning files, and the user's choices as the compiler takes them.

import { ArgumentError } from "../../errors.js";
import { describeValue } from "../../values/index.js";
import { MAX_SIZE } from "../../ir/scalars.js";
import type { Plan } from "../../compiler/plan.js";
import type { Tuning } from "../../compiler/target.js";
import type { Options } from "../api.js";

/**
 * Byte-order marks; and what is left of UTF-16 that was read as UTF-8, which is its mark as replacement
 * characters and a zero beside each ASCII character.
 */
const ENCODING_DEBRIS = /^\ufffd+|\ufeff|\0/g;

/** The `name=value` lines, in order. `--` starts a comment, as does `#` at the start of a line. */
export function parseTuning(text: string): [string, number][] {
  const lines = text.replace(ENCODING_DEBRIS, "").split(/\r\n?|\n/);
  return lines.flatMap((whole, k): [string, number][] => {
    const line = whole.trim();
    if (line === "" || line.startsWith("--") || line.startsWith("#")) return [];
    const match = /^([^=]+)=\s*(\d+)\s*(?:--.*)?$/.exec(line);
    if (match) return [[match[1].trim(), Math.min(Number(match[2]), MAX_SIZE)]];
    throw new ArgumentError(
      `Tuning file, line ${k + 1}: expected name=value, with a whole number from 0 up, ` +
        `but got ${describeValue(line)}.`,
    );
  });
}

export function tuningOf(settings: Options & Pick<Tuning, "params">): Tuning {
  const fit = (value: number): number => Math.min(value, MAX_SIZE);
  return {
    params: new Map([...settings.params].map(([name, value]) => [name, fit(value)])),
    defaults: {
      threshold: fit(settings.defaultThreshold),
      group_size: fit(settings.defaultGroupSize),
      num_groups: fit(settings.defaultNumGroups),
      tile_size: fit(settings.defaultTileSize),
    },
  };
}

/** The entry's name, a dot, a label and a number. */
const PARAM_NAME = /^(.*)\.\w+_\d+$/s;

/** Refuses a name that the plan lacks, unless it could be another entry's. */
export function checkTuningNames(plan: Plan, tuning: Tuning): void {
  const known = plan.tuningParams.map(({ name }) => name);
  for (const name of tuning.params.keys()) {
    const owner = PARAM_NAME.exec(name)?.[1];
    const isAnothers = owner !== undefined && owner !== plan.name;
    if (isAnothers || known.includes(name)) continue;
    const real =
      known.length > 0
        ? `Its parameters on this device are ${known.join(", ")}`
        : "It has none on this device";
    throw new ArgumentError(`Entry "${plan.name}" has no tuning parameter "${name}". ${real}.`);
  }
}
