// npm run fuzz: runs random programs on one backend against the reference.

import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { Campaign } from "./campaign.js";
import { DEFAULT_ROOT, DRIVERS, type Venue } from "./drivers.js";

const USAGE = `npm run fuzz -- [options]
  --backend NAME    cpu (the default), opencl-cpu, opencl-gpu, webgpu, webgpu-limits or reference
  --driver NAME     for an opencl backend, in place of the system's: ${DRIVERS.join(", ")}
  --root FOLDER     where test/fuzz/install-drivers put pocl6 and rusticl (${DEFAULT_ROOT})
  --relaxed-simd    for cpu on Node 20: the code that browsers and later versions of Node get
  --large           make every program ten times the usual size
  --cost            judge how the cost of each program grows, in place of its results
  --runs N          how many programs (1000)
  --seed N          the first program's seed; the next has N + 1 (1)
  --replay N        run the program of that seed alone, and show it
  --jobs N          how many programs run at a time (1)
  --timeout N       seconds after which a program of the usual size counts as hung (30)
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
        driver: { type: "string" },
        root: { type: "string" },
        "relaxed-simd": { type: "boolean" },
        large: { type: "boolean" },
        cost: { type: "boolean" },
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

function readVenue(): Venue {
  const { backend, root, "relaxed-simd": relaxedSimd } = flags;
  const driver = DRIVERS.find((name) => name === flags.driver);
  if (backend.includes(",")) exitWithUsage(2, "--backend takes one name.");
  if (flags.driver !== undefined && !driver) exitWithUsage(2, `There is no driver named "${flags.driver}".`);
  if (driver && !backend.startsWith("opencl"))
    exitWithUsage(2, "--driver needs --backend opencl-cpu or opencl-gpu.");
  if (root !== undefined && (!driver || driver === "oclgrind"))
    exitWithUsage(2, "--root needs --driver pocl6 or rusticl.");
  if (relaxedSimd && backend !== "cpu") exitWithUsage(2, "--relaxed-simd needs --backend cpu.");
  if (flags.cost && backend === "reference") exitWithUsage(2, "--cost needs a backend that compiles.");
  return { backend, driver, root: root && resolve(root), relaxedSimd };
}

const settings = {
  venue: readVenue(),
  large: flags.large,
  cost: flags.cost,
  showsAll: flags.replay !== undefined,
  seed: count(flags.replay ? "replay" : "seed", 0),
  runs: flags.replay ? 1 : count("runs", 1),
  jobs: count("jobs", 1),
  timeoutSeconds: count("timeout", 1),
  shrinkSeconds: flags["no-shrink"] ? 0 : count("shrink-time", 0),
  shown: count("show", 0),
  keepGoing: flags["keep-going"],
  print: console.log,
};

const campaign = await new Campaign(settings).run().catch((error) => exitWithUsage(2, error.message));
console.log(campaign.summary());
process.exitCode = campaign.failures.size === 0 ? 0 : 1;
