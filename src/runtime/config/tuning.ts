// Tuning files, and the user's choices as the compiler takes them.

import type { Plan } from "../../compiler/plan.js";
import { LABELS, type Tuning } from "../../compiler/tuning.js";
import { ArgumentError } from "../../errors.js";
import { MAX_SIZE } from "../../ir/scalars.js";
import { describeValue } from "../../values/index.js";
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
const PARAM_NAME = /^(.*)\.(\w+)_\d+$/s;

const warned = new Set<string>();

/**
 * Refuses a name that the plan lacks, unless it could be another entry's, or could have been this one's in another
 * release or on another device.
 */
export function checkTuningNames(plan: Plan, tuning: Tuning): void {
  const known = plan.tuningParams.map(({ name }) => name);
  const real =
    known.length > 0 ? `Its parameters on this device are ${known.join(", ")}` : "It has none on this device";
  const gone = [...tuning.params.keys()].filter((name) => {
    const [, owner, label] = PARAM_NAME.exec(name) ?? [];
    if ((owner !== undefined && owner !== plan.name) || known.includes(name)) return false;
    if (LABELS.some((released) => released === label)) return true;
    throw new ArgumentError(`Entry "${plan.name}" has no tuning parameter "${name}". ${real}.`);
  });
  if (gone.length === 0) return;
  const warning = `kenaz: ignoring the tuning of ${gone.join(", ")}, which entry "${plan.name}" does not have. ${real}.`;
  if (!warned.has(warning)) console.warn(warning);
  warned.add(warning);
}
