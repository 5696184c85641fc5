// npm run fuzz: runs random programs on one backend against the reference.

import { parseArgs } from "node:util";
import { Campaign } from "./campaign.js";
import { generateCase } from "./case.js";
import { printSnippet } from "./snippet.js";

const USAGE = `npm run fuzz -- [options]
  --backend NAME    cpu (the default), opencl-cpu, opencl-gpu, webgpu, webgpu-limits or reference
  --runs N          how many programs (1000)
  --seed N          the first program's seed; the next has N + 1 (1)
  --replay N        run the program of that seed alone, and show it
  --jobs N          how many programs run at a time (1)
  --timeout N       seconds after which a program counts as hung (30)
  --keep-going      go on after a failure, and count failures by kind
  --show N          how many failures of each kind to show (1)
  --shrink-time N   seconds to spend on making each of those smaller (20)
  --no-shrink       show them as they were generated`;

function exitWithUsage(code: number, problem?: string): never {
  console.log(problem ? `${problem}\n${USAGE}` : USAGE);
  process.exit(code);
}

function readFlags() {
  try {
    return parseArgs({
      options: {
        backend: { type: "string", default: "cpu" },
        runs: { type: "string", default: "1000" },
        seed: { type: "string", default: "1" },
        replay: { type: "string" },
        jobs: { type: "string", default: "1" },
        timeout: { type: "string", default: "30" },
        "keep-going": { type: "boolean", default: false },
        show: { type: "string", default: "1" },
        "shrink-time": { type: "string", default: "20" },
        "no-shrink": { type: "boolean" },
        help: { type: "boolean" },
      },
    }).values;
  } catch (error) {
    return exitWithUsage(2, (error as Error).message);
  }
}

const flags = readFlags();
if (flags.help) exitWithUsage(0);

function count(name: keyof typeof flags, least: number): number {
  const value = Number(flags[name]);
  if (Number.isSafeInteger(value) && value >= least) return value;
  return exitWithUsage(2, `--${name} needs a whole number of at least ${least}, not "${flags[name]}".`);
}

const settings = {
  seed: count(flags.replay ? "replay" : "seed", 0),
  runs: flags.replay ? 1 : count("runs", 1),
  jobs: count("jobs", 1),
  timeoutSeconds: count("timeout", 1),
  shrinkSeconds: flags["no-shrink"] ? 0 : count("shrink-time", 0),
  shown: count("show", 0),
  keepGoing: flags["keep-going"],
  print: console.log,
};

process.env.KENAZ_TEST_BACKENDS = flags.backend;
const { backends } = await import("../support/backends.js").catch((error) => exitWithUsage(2, error.message));
if (backends.length !== 1) exitWithUsage(2, "--backend takes one name.");
const [backend] = backends;

const campaign = await new Campaign({ ...settings, backend }).run();
const passed = campaign.failures.size === 0;
if (flags.replay && passed)
  console.log(await printSnippet(generateCase(settings.seed, backend.ieee), backend, {}));
// A WebGPU device would keep the process alive.
process.stdout.write(`${campaign.summary()}\n`, () => process.exit(passed ? 0 : 1));
