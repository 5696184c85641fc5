// Builds and checks the settings that a context is opened with.

import { ArgumentError } from "../../errors.js";
import { checkNoSurplus, checkOptionsObject, describeValue } from "../../values/index.js";
import type { Config, Options } from "../api.js";
import { INSPECT } from "../symbols.js";
import { parseTuning } from "./tuning.js";

/** Everything that a config holds. An empty path is none. */
export interface Settings extends Options {
  params: ReadonlyMap<string, number>;
  buildOptions: readonly string[];
  dumpProgramTo: string;
  loadProgramFrom: string;
  dumpBinaryTo: string;
  loadBinaryFrom: string;
}

interface Rule<T> {
  readonly initial: T;
  readonly expected: string;
  accepts(value: unknown): boolean;
}

const FLAG: Rule<boolean> = {
  initial: false,
  expected: "true or false",
  accepts: (v) => typeof v === "boolean",
};
const TEXT: Rule<string> = { initial: "", expected: "a string", accepts: (v) => typeof v === "string" };
const WORD: Rule<string> = {
  ...TEXT,
  expected: "a string that is not empty",
  accepts: (v) => TEXT.accepts(v) && v !== "",
};
const HANDLE: Rule<unknown> = { initial: undefined, expected: "a handle", accepts: (v) => v !== null };
const COUNT: Rule<number> = {
  initial: 0,
  expected: "a whole number from 0 up",
  accepts: (v) => Number.isInteger(v) && (v as number) >= 0,
};

function oneOf<T extends string>(...names: T[]): Rule<T> {
  const expected = `one of ${names.map((name) => `"${name}"`).join(", ")}`;
  return { initial: names[0], expected, accepts: (v) => names.includes(v as T) };
}

const RULES: { readonly [K in keyof Options]: Rule<Options[K]> } = {
  backend: oneOf("auto", "opencl", "webgpu", "native", "cpu", "reference"),
  schedule: oneOf("auto", "gpu", "cpu"),
  requires: {
    initial: [],
    expected: '[] or ["f64"]',
    accepts: (v) => Array.isArray(v) && v.every((feature) => feature === "f64"),
  },
  debugging: FLAG,
  profiling: FLAG,
  logging: FLAG,
  logger: {
    initial: (line) => console.error(line),
    expected: "a function",
    accepts: (v) => typeof v === "function",
  },
  platform: TEXT,
  device: TEXT,
  numThreads: COUNT,
  memoryLimit: { ...COUNT, accepts: (v) => v === Infinity || COUNT.accepts(v) },
  defaultGroupSize: COUNT,
  defaultNumGroups: COUNT,
  defaultTileSize: COUNT,
  defaultThreshold: COUNT,
  cacheDir: TEXT,
  commandQueue: HANDLE,
  gpuDevice: HANDLE,
};

const OPTION_NAMES = Object.keys(RULES) as (keyof Options)[];
const PATH_NAMES = ["dumpProgramTo", "loadProgramFrom", "dumpBinaryTo", "loadBinaryFrom"] as const;

/** Futhark's names for the defaults, old and new, which its tuning files may hold. */
const DEFAULT_PARAMS: ReadonlyMap<string, keyof Options> = new Map<string, keyof Options>([
  ["default_group_size", "defaultGroupSize"],
  ["default_thread_block_size", "defaultGroupSize"],
  ["default_num_groups", "defaultNumGroups"],
  ["default_grid_size", "defaultNumGroups"],
  ["default_tile_size", "defaultTileSize"],
  ["default_threshold", "defaultThreshold"],
]);

// Registered, so that a config passes between the ESM and CommonJS copies of the package.
const SETTINGS = Symbol.for("kenaz.settings");

function checked<T>(what: string, rule: Rule<T>, value: unknown): T {
  if (rule.accepts(value)) return value as T;
  throw new ArgumentError(`${what}: expected ${rule.expected}, but got ${describeValue(value)}.`);
}

export const checkBackend = (what: string, name: string): Options["backend"] =>
  checked(what, RULES.backend, name);

/** A config with the given options, and defaults for the rest. Wrong ones throw `ArgumentError`. */
export function newConfig(options?: Partial<Options>): Config;
export function newConfig(...args: [Partial<Options>?]): Config {
  checkNoSurplus("newConfig", 1, args);
  const [options = {}] = args;
  checkOptionsObject("newConfig", options);
  if (SETTINGS in options)
    throw new ArgumentError("newConfig: expected an object of options, but got a config.");
  const params = new Map<string, number>();
  const settings = {
    ...Object.fromEntries(OPTION_NAMES.map((name) => [name, RULES[name].initial])),
    ...Object.fromEntries(PATH_NAMES.map((name) => [name, ""])),
    params,
    buildOptions: [],
  } as unknown as Settings;

  const change = (changes: Partial<Settings>): Config => {
    Object.assign(settings, changes);
    return config;
  };
  const set = (name: keyof Options, value: unknown): Config => {
    checked<unknown>(`Option ${name}`, RULES[name], value);
    return change({ [name]: name === "requires" ? [...(value as string[])] : value });
  };
  const setTuningParam = (name: string, value: number): Config => {
    checked("The name of a tuning parameter", WORD, name);
    checked(`Tuning parameter ${name}`, COUNT, value);
    const option = DEFAULT_PARAMS.get(name);
    if (option) return set(option, value);
    params.set(name, value);
    return config;
  };
  const methods: Record<string, (...args: never[]) => Config> = {
    setTuningParam,
    loadTuning(text: string) {
      for (const [name, value] of parseTuning(checked("loadTuning", TEXT, text))) setTuningParam(name, value);
      return config;
    },
    addBuildOption: (option: string) =>
      change({ buildOptions: [...settings.buildOptions, checked("addBuildOption", TEXT, option)] }),
  };
  for (const name of OPTION_NAMES) {
    methods[`set${name[0].toUpperCase()}${name.slice(1)}`] = (value: unknown) => set(name, value);
  }
  for (const name of PATH_NAMES)
    methods[name] = (path: string) => change({ [name]: checked(name, WORD, path) });

  for (const [name, method] of Object.entries(methods)) {
    methods[name] = (...given) => {
      checkNoSurplus(name, method.length, given);
      return method(...given);
    };
  }

  const config = Object.defineProperties(methods, {
    [SETTINGS]: { value: settings },
    [INSPECT]: { value: () => changedSettings(settings) },
  }) as unknown as Config;

  // An option may be inherited, or a getter of a class.
  for (const name of new Set([...Object.keys(options), ...OPTION_NAMES])) {
    const value = options[name as keyof Options];
    if (!Object.hasOwn(RULES, name)) {
      throw new ArgumentError(`There is no option "${name}". The options are ${OPTION_NAMES.join(", ")}.`);
    }
    if (value !== undefined) set(name as keyof Options, value);
  }
  return config;
}

function changedSettings(settings: Settings): Partial<Settings> {
  const isSet = (value: unknown): boolean =>
    value instanceof Map ? value.size > 0 : Array.isArray(value) ? value.length > 0 : Boolean(value);
  return Object.fromEntries(
    Object.entries(settings).filter(
      ([name, value]) => isSet(value) && value !== RULES[name as keyof Options]?.initial,
    ),
  );
}

/** A copy that later changes to the config do not reach. */
export function settingsOf(config: Config = newConfig()): Settings {
  const settings = (config as { [SETTINGS]?: Settings } | null)?.[SETTINGS];
  if (settings) return { ...settings, params: new Map(settings.params) };
  throw new ArgumentError(`Expected a config from newConfig(options), but got ${describeValue(config)}.`);
}
