// How many threads can run at once. In a container, that may be far fewer than the machine has cores.

import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { isGranted } from "./permissions.js";

function read(path: string): string {
  try {
    return isGranted({ name: "read" }) ? readFileSync(path, "utf8").trim() : "";
  } catch {
    return "";
  }
}

/** In cores, by version 2 or 1 of Linux's control groups. The tightest quota of a group and its parents holds. */
export function cpuQuota(
  root: string = "/sys/fs/cgroup",
  membership: string = read("/proc/self/cgroup"),
): number {
  const steps = (/^0::(.*)$/m.exec(membership)?.[1] ?? "").split("/").filter(Boolean);
  const limits = [
    ...["", ...steps].map((_, depth) =>
      read([root, ...steps.slice(0, depth), "cpu.max"].join("/")).split(" "),
    ),
    ["quota", "period"].map((name) => read(`${root}/cpu/cpu.cfs_${name}_us`)),
  ];
  return Math.min(
    ...limits.map(([quota, period]) => Number(quota) / Number(period)).filter((cores) => cores > 0),
  );
}

let known: number | undefined;

export const usableCores = (): number => (known ??= Math.min(availableParallelism(), Math.ceil(cpuQuota())));
