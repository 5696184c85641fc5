/** What the compiler needs to know about a device. */
export interface Target {
  readonly language: "wasm" | "opencl" | "wgsl";
  readonly schedule: "cpu" | "gpu";
  /** Lanes of a 32-bit vector under the CPU schedule: 4, 8 or 16. It is 1 under the GPU schedule. */
  readonly lanes: number;
  /** CPU threads, or a GPU's compute units (a guess where the driver does not tell). */
  readonly workers: number;
  readonly maxGroupSize: number;
  readonly localMemoryBytes: number;
  readonly f64: boolean;
}

export type TuningClass = "threshold" | "group_size" | "num_groups" | "tile_size";

/** The user's choices. Zero, or a missing entry, leaves the choice to the next level down. */
export interface Tuning {
  readonly params: ReadonlyMap<string, number>;
  readonly defaults: Readonly<Partial<Record<TuningClass, number>>>;
}
