// The columns of the table. Each loads its library only in the process that times it.

import type { Options } from "kenaz";
import { provideWorkers } from "./browser.js";
import type { Runner } from "./runner.js";

export interface Column {
  readonly name: string;
  readonly title: string;
  readonly ours?: boolean;
  /** What a kenaz column opens its context with. */
  readonly options?: Partial<Options>;
  /** The backend of a Futhark column. */
  readonly futhark?: string;
  /** It needs the packages of bench/package.json. */
  readonly installed?: boolean;
  /** Its share of the full size. Software WebGPU adapters are too slow for all of it. */
  readonly scale?: number;
  open(options: Partial<Options>): Promise<Runner>;
}

export const WEBGPU_SCALE = 1 / 16;

const kenaz = (own: Partial<Options>, mode: "resident" | "copied" = "resident") => ({
  ours: true,
  options: own,
  open: async (options: Partial<Options>) => (await import("./kenaz.js")).open({ ...own, ...options }, mode),
});
const plain = (outputs: "reused" | "new") => ({
  open: async () => (await import("./plain.js")).open(outputs),
});
const futhark = (backend: string) => ({
  futhark: backend,
  open: async () => (await import("./futhark.js")).open(backend, "workloads.fut"),
});
const jax = (device: "wasm" | "webgpu") => ({
  installed: true,
  async open() {
    provideWorkers();
    return (await import("./jax.js")).open(device);
  },
});
const tfjs = (backend: "wasm" | "webgpu") => ({
  installed: true,
  open: async () => (await import("./tfjs.js")).open(backend),
});

export const KERNEL_COLUMNS: readonly Column[] = [
  { name: "cpu", title: "kenaz cpu", ...kenaz({ backend: "cpu" }) },
  { name: "native", title: "kenaz native", ...kenaz({ backend: "native" }) },
  { name: "opencl-cpu", title: "kenaz opencl", ...kenaz({ backend: "opencl", schedule: "cpu" }) },
  {
    name: "opencl-gpu",
    title: "kenaz opencl, GPU schedule",
    ...kenaz({ backend: "opencl", schedule: "gpu" }),
  },
  { name: "webgpu", title: "kenaz webgpu", scale: WEBGPU_SCALE, ...kenaz({ backend: "webgpu" }) },
  { name: "run", title: "kenaz cpu, with copies", ...kenaz({ backend: "cpu" }, "copied") },
  { name: "plain", title: "plain JS", ...plain("reused") },
  { name: "plain-new", title: "plain JS, new arrays", ...plain("new") },
  { name: "jax-wasm", title: "jax-js wasm", ...jax("wasm") },
  { name: "tfjs-wasm", title: "TF.js wasm", ...tfjs("wasm") },
  {
    name: "gpujs",
    title: "GPU.js wasm",
    installed: true,
    open: async () => (await import("./gpujs.js")).open(),
  },
  { name: "jax-webgpu", title: "jax-js WebGPU", scale: WEBGPU_SCALE, ...jax("webgpu") },
  { name: "tfjs-webgpu", title: "TF.js WebGPU", scale: WEBGPU_SCALE, ...tfjs("webgpu") },
  { name: "futhark-multicore", title: "Futhark multicore", ...futhark("multicore") },
  { name: "futhark-ispc", title: "Futhark ispc", ...futhark("ispc") },
  { name: "futhark-opencl", title: "Futhark opencl", ...futhark("opencl") },
  { name: "numpy", title: "NumPy", open: async () => (await import("./numpy.js")).open() },
];

const COLUMNS: readonly Column[] = [
  ...KERNEL_COLUMNS,
  { name: "auto", title: "kenaz, default context", ...kenaz({}, "copied") },
  { name: "reference", title: "kenaz reference", ...kenaz({ backend: "reference" }) },
];

export const columnNamed = (name: string): Column => COLUMNS.find((column) => column.name === name)!;
