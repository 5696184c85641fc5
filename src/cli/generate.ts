// The options that describe generated data, shared by dataset, bench and autotune.

import { ArgumentError } from "../index.js";
import { readValues, type DataValue } from "../io/index.js";
import { DATA_LIMIT, MAX_DATA_BYTES } from "../io/limit.js";
import { formatType, parseType, type DataType } from "../io/value.js";
import { BYTES, type ScalarName } from "../ir/scalars.js";
import { elementsIn } from "../values/index.js";
import { UsageError } from "./failures.js";
import type { CommandLine, Option, Setting } from "./options.js";
import { randomValue, type Bounds } from "./random.js";

const NUMERIC = (Object.keys(BYTES) as ScalarName[]).filter((type) => type !== "bool");

export const GENERATE_OPTIONS: readonly Option[] = [
  {
    name: "generate",
    letter: "g",
    value: "TYPE",
    help: "A random value of this type, such as [1000][3]f32, or a given one, such as 7i32.",
  },
  { name: "seed", letter: "s", value: "SEED", help: "The seed of the random values. By default 1." },
  ...NUMERIC.map((type) => ({
    name: `${type}-bounds`,
    value: "MIN:MAX",
    help: `The range of the ${type} values that follow.`,
  })),
];

function parseBounds(type: ScalarName, { name, value }: Setting): Bounds {
  const parts = value.split(":");
  const [low, high] = parts.map((part) => readValues(part, { types: [type], name: `--${name}` })[0].data[0]);
  if (parts.length === 2 && low <= high && low > -Infinity && high < Infinity) return [low, high];
  throw new UsageError(`--${name} needs MIN:MAX, both finite and in that order, but got "${value}".`);
}

/**
 * The setting in force for one of `requests`: the last before it, as in Futhark. Where there is none,
 * one after all the requests counts, as it could mean nothing else.
 */
export function settingFor(
  line: CommandLine,
  requests: readonly Setting[],
  request: Setting,
  names: readonly string[],
): Setting | undefined {
  const { settings } = line;
  const lastOf = (some: Setting[]): Setting | undefined => some.findLast(({ name }) => names.includes(name));
  const after = settings.slice(settings.indexOf(requests.at(-1)!));
  return lastOf(settings.slice(0, settings.indexOf(request))) ?? lastOf(after);
}

const namesType = (text: string): boolean => /^(\s*\[[\d\s]*\])*\s*(?!true|false)[a-z]\w*\s*$/.test(text);

const bytesIn = ({ type, shape }: DataType): number =>
  elementsIn(shape.map((size) => size ?? 0)) * BYTES[type];

/** The values are all in memory at once, and no command would read more of them back. */
function checkTotalSize(types: readonly DataType[]): void {
  const size = types.reduce((sum, type) => sum + bytesIn(type), 0);
  if (size <= MAX_DATA_BYTES) return;
  const wanted = types.map(formatType).join(" and ");
  throw new ArgumentError(`Cannot generate ${wanted}: ${size} bytes are past ${DATA_LIMIT}.`);
}

/** One value for each of `requests`, which are settings of `line`. */
export function generateValues(line: CommandLine, requests: readonly Setting[]): DataValue[] {
  const seed = line.integer("seed", 0) ?? 1;
  const texts = requests.map(({ value }) => value);
  checkTotalSize(texts.filter(namesType).map(parseType));
  return requests.map((request, stream) => {
    if (!namesType(request.value)) return givenValue(request.value);
    const wanted = parseType(request.value);
    const bounds = settingFor(line, requests, request, [`${wanted.type}-bounds`]);
    return randomValue(wanted, seed, stream, bounds && parseBounds(wanted.type, bounds));
  });
}

function givenValue(text: string): DataValue {
  const problem = `"${text}" is neither a type such as [1000][3]f32 nor one value such as 7i32.`;
  let values: DataValue[];
  try {
    values = readValues(text, { name: "As a value" });
  } catch (error) {
    throw new UsageError(`${problem} ${(error as Error).message}`);
  }
  if (values.length !== 1) throw new UsageError(problem);
  return values[0];
}
