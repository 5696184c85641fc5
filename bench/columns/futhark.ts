// The real Futhark, if it is on PATH: a file of programs compiled as a server, which reports each call's own time.

import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { readValues, writeBinary, type DataValue } from "kenaz/io";
import type { Argument } from "../inputs.js";
import { leaves, type Dense, type Job, type Leaf, type Numbers, type Runner } from "./runner.js";

const CACHE = resolve("cache");
const CFLAGS = "-O3 -march=native -std=gnu11";

function futhark(...args: string[]): string {
  const { error, status, stdout, stderr } = spawnSync("futhark", args, {
    encoding: "utf8",
    env: { ...process.env, CFLAGS },
  });
  if (error) throw new Error("futhark is not on PATH. On Debian, bench/install-futhark installs it.");
  if (status !== 0) throw new Error(`futhark ${args[0]} failed: ${stderr}`);
  return stdout;
}

/** Gives the executable's name in the cache folder. */
function build(backend: string, source: string, version: string): string {
  const key = [readFileSync(source, "utf8"), version, CFLAGS, cpus()[0]?.model].join("\n");
  const name = `${backend}-${createHash("sha256").update(key).digest("hex").slice(0, 12)}`;
  if (!existsSync(join(CACHE, name))) {
    mkdirSync(CACHE, { recursive: true });
    const partial = join(CACHE, `${name}-building`);
    futhark(backend, "--server", source, "-o", partial);
    renameSync(partial, join(CACHE, name));
  }
  return name;
}

type Command = (...words: string[]) => Promise<string[]>;

/** The server ends when its input closes, and so with this process. */
async function serve(name: string): Promise<Command> {
  const server = spawn(join(CACHE, name), ["--cache-file", `${name}.kernels`], { cwd: CACHE });
  let complaints = "";
  server.stderr.on("data", (text) => (complaints += text));
  const lines = createInterface({ input: server.stdout })[Symbol.asyncIterator]();
  const reply = async (): Promise<string[]> => {
    const said: string[] = [];
    for (let line = await lines.next(); line.value !== "%%% OK"; line = await lines.next()) {
      if (line.done) throw new Error(`The Futhark server ended. ${complaints}`);
      said.push(line.value);
    }
    if (said.includes("%%% FAILURE")) throw new Error(said.join(" "));
    return said;
  };
  await reply();
  return (...words) => {
    server.stdin.write(`${words.join(" ")}\n`);
    return reply();
  };
}

function dataValue(leaf: Leaf<Numbers>, type: string): DataValue {
  const element = type.replaceAll("[]", "") as "f32" | "i32";
  if (typeof leaf !== "number") return { type: element, ...leaf } as DataValue;
  return { type: element, shape: [], data: element === "f32" ? Float32Array.of(leaf) : Int32Array.of(leaf) };
}

interface FutharkRunner extends Runner {
  prepare(program: string, args: (Argument | Dense)[]): Promise<Job<number>>;
}

export async function open(backend: string, source: string): Promise<FutharkRunner> {
  const version = futhark("--version").split("\n")[0].replace(/\.$/, "");
  const command = await serve(build(backend, resolve(source), version));
  const file = `values-${process.pid}`;
  const path = join(CACHE, file);
  let jobs = 0;
  return {
    version: `${version}, ${CFLAGS}`,
    // Futhark has no sort of its own.
    lacks: (program) => program === "sort",
    async prepare(program, args): Promise<Job<number>> {
      const job = jobs++;
      const types = await command("inputs", program);
      const inputs = types.map((_, k) => `in${job}_${k}`);
      const outputs = (await command("outputs", program)).map((_, k) => `out${job}_${k}`);
      const values = args.flatMap(leaves).map((leaf, k) => writeBinary(dataValue(leaf, types[k])));
      writeFileSync(path, Buffer.concat(values));
      await command("restore", file, ...inputs.flatMap((name, k) => [name, types[k]]));
      rmSync(path);
      return {
        async run() {
          const said = await command("call", program, ...outputs, ...inputs);
          return Number(/runtime: (\d+)/.exec(said.join("\n"))![1]) / 1000;
        },
        ownTime: (ms) => ms,
        free: () => command("free", ...outputs),
        async read() {
          await command("store", file, ...outputs);
          await command("free", ...outputs);
          const results = readValues(readFileSync(path));
          rmSync(path);
          return results.map(({ data }) => data as ArrayLike<number>);
        },
        close: () => command("free", ...inputs),
      };
    },
  };
}
