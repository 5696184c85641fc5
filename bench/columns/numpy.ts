// NumPy, if a Python has it: workloads.py behind a server, which reports each call's own time.

import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { readNpy, writeNpy, type DataValue } from "kenaz/io";
import type { Outputs } from "../plain.js";
import { leaves, type Job, type Leaf, type Runner } from "./runner.js";

const CACHE = resolve("cache");
/** The system's comes first, as the one that apt installs NumPy for. */
const PYTHONS = process.env.PYTHON ? [process.env.PYTHON] : ["/usr/bin/python3", "python3"];

type Request = (...words: (string | number)[]) => Promise<unknown>;

/** The server ends when its input closes, and so with this process. */
async function serve(): Promise<{ version: string; request: Request }> {
  const python = PYTHONS.find((name) => spawnSync(name, ["-c", "import numpy"]).status === 0);
  if (!python)
    throw new Error("No Python has NumPy. On Debian, install python3-numpy and libopenblas0-pthread.");
  const server = spawn(python, ["-B", "-m", "columns.numpy_server"]);
  let complaints = "";
  server.stderr.on("data", (text) => (complaints += text));
  const lines = createInterface({ input: server.stdout })[Symbol.asyncIterator]();
  const reply = async (): Promise<unknown> => {
    const line = await lines.next();
    if (line.done) throw new Error(`The NumPy server ended. ${complaints}`);
    return JSON.parse(line.value);
  };
  return {
    version: String(await reply()),
    request(...words) {
      server.stdin.write(`${JSON.stringify(words)}\n`);
      return reply();
    },
  };
}

const pathOf = (name: string | number): string => resolve(CACHE, `values-${process.pid}-${name}.npy`);

/** Gives a number as it is, and an array as the path of its file. */
function store(leaf: Leaf, k: number): string | number {
  if (typeof leaf === "number") return leaf;
  const type = leaf.data instanceof Float32Array ? "f32" : leaf.data instanceof Int32Array ? "i32" : "u32";
  writeFileSync(pathOf(k), writeNpy({ type, ...leaf } satisfies DataValue));
  return pathOf(k);
}

/** nbody's result is three arrays, which NumPy gives as three rows. */
function thirds(data: Float32Array): Outputs {
  const n = data.length / 3;
  return [0, 1, 2].map((k) => data.subarray(k * n, (k + 1) * n));
}

export async function open(): Promise<Runner> {
  const { version, request } = await serve();
  mkdirSync(CACHE, { recursive: true });
  return {
    version,
    async prepare(program, args): Promise<Job<number>> {
      const given = args.flatMap((arg) => leaves(arg)).map(store);
      await request("prepare", program, ...given);
      for (const path of given) if (typeof path === "string") rmSync(path);
      return {
        run: async () => Number(await request("run")),
        ownTime: (ms) => ms,
        async read() {
          const path = pathOf("result");
          await request("save", path);
          const { data } = readNpy(readFileSync(path));
          rmSync(path);
          return program === "nbody" ? thirds(data as Float32Array) : [data as ArrayLike<number>];
        },
      };
    },
  };
}
