// Starts the process that checks cases, with the OpenCL driver or the WebAssembly features that were asked for.

import { fork, type ChildProcess } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const DRIVERS = ["pocl6", "rusticl", "oclgrind"] as const;
export const DEFAULT_ROOT = join(tmpdir(), "kenaz-debian13");

/** Where programs run. */
export interface Venue {
  /** The name of a test backend. */
  readonly backend: string;
  /** In place of the system's own OpenCL driver. */
  readonly driver?: (typeof DRIVERS)[number];
  /** The Debian 13 tree that holds PoCL 6 and rusticl. */
  readonly root?: string;
  readonly relaxedSimd?: boolean;
}

export function flagsOf({ backend, driver, root, relaxedSimd }: Venue): string[] {
  return [
    ...["--backend", backend],
    ...(driver ? ["--driver", driver] : []),
    ...(root ? ["--root", root] : []),
    ...(relaxedSimd ? ["--relaxed-simd"] : []),
  ];
}

interface Start {
  /** The command that runs Node. */
  readonly command: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

/** The drivers look for their files under /usr, so the tree's is laid over it, for this one process. */
function inDebian13(root: string, vendor: string, env: Start["env"] = {}): Start {
  const icd = join(root, "etc/OpenCL/vendors", `${vendor}.icd`);
  if (!existsSync(icd)) throw new Error(`There is no ${icd}. Run: sudo test/fuzz/install-drivers ${root}`);
  const overlay = 'mount -t overlay overlay -o "ro,lowerdir=$0/usr:/usr" /usr && exec "$@"';
  return {
    command: ["unshare", "--map-root-user", "--mount", "sh", "-c", overlay, root, process.execPath],
    env: { ...env, OCL_ICD_VENDORS: icd },
  };
}

/** The worker reads the log after each case. */
function onOclgrind(folder: string): Start {
  const library = ["/usr/lib/oclgrind", "/usr/lib", "/usr/local/lib"]
    .map((place) => join(place, "liboclgrind-rt-icd.so"))
    .find(existsSync);
  if (!library) throw new Error("Oclgrind is not installed. On Debian: sudo apt-get install oclgrind");
  writeFileSync(join(folder, "oclgrind.icd"), `${library}\n`);
  const env = { LC_ALL: "C", OCL_ICD_VENDORS: folder, OCLGRIND_LOG: join(folder, "log") };
  return { command: [process.execPath], env };
}

function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "kenaz-fuzz-"));
  process.setMaxListeners(process.getMaxListeners() + 1);
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

function startOf({ driver, root = DEFAULT_ROOT }: Venue): Start {
  if (driver === "pocl6") return inDebian13(root, "pocl");
  if (driver === "rusticl") return inDebian13(root, "rusticl", { RUSTICL_ENABLE: "llvmpipe" });
  return driver === "oclgrind" ? onOclgrind(scratchFolder()) : { command: [process.execPath], env: {} };
}

export function forkAt(venue: Venue, script: string): ChildProcess {
  const { command, env } = startOf(venue);
  // From Node 21 on, relaxed SIMD is always there.
  const needsFlag = venue.relaxedSimd && parseInt(process.versions.node) < 21;
  return fork(script, {
    env: { ...process.env, ...env, KENAZ_TEST_BACKENDS: venue.backend },
    execPath: command[0],
    execArgv: [
      ...command.slice(1),
      "--max-semi-space-size=64",
      ...(needsFlag ? ["--experimental-wasm-relaxed-simd"] : []),
    ],
    serialization: "advanced",
  });
}
