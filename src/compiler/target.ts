// What the compiler needs to know about a device. Passes ask what it can do, never which language it has.

/** What holds for every device of one language. A new language must answer each. */
export interface Capabilities {
  /** Whether float operations run as written, with NaN and the infinities. If not, a driver may regroup them. */
  readonly strictFloats: boolean;
  /** Whether it has `fma`, which rounds once. */
  readonly fusedMultiplyAdd: boolean;
  /** Whether its `min` and `max` of floats keep NaN and order the zeros. */
  readonly floatExtremes: boolean;
  readonly reciprocalRoot: boolean;
  /** Whether it has `exp`, `sin` and the rest, as accurate as we promise. */
  readonly mathsLibrary: boolean;
  /** Whether its conversion from a float to an integer may be given a value out of range. */
  readonly saturatingConversion: boolean;
  /** Whether two threads that store 64 bits to one place leave one of their values, never a mixture. */
  readonly wideStores: boolean;
  /** Without one, reading a word that others write takes an exchange. */
  readonly atomicLoad: boolean;
  /** Whether its compilers unroll loops, and join the accesses of neighbouring threads. */
  readonly optimisingCompiler: boolean;
  /** Whether a build takes long enough for its binary to be kept on disk. */
  readonly slowBuilds: boolean;
  /** Whether a build costs about the same however much it holds. Then the usual versions are built together. */
  readonly sharedBuilds: boolean;
  /** In one launch. */
  readonly mostGroups: number;
  /** How deep branches may nest, leaving room for the loops around them. */
  readonly deepestBranch: number;
}

export type Language = "wasm" | "c" | "opencl" | "wgsl";

const CAPABILITIES: Readonly<Record<Language, Capabilities>> = {
  wasm: {
    strictFloats: true,
    fusedMultiplyAdd: false,
    floatExtremes: true,
    reciprocalRoot: false,
    mathsLibrary: false,
    saturatingConversion: true,
    wideStores: true,
    atomicLoad: true,
    optimisingCompiler: false,
    slowBuilds: false,
    sharedBuilds: false,
    mostGroups: Infinity,
    deepestBranch: Infinity,
  },
  c: {
    strictFloats: true,
    fusedMultiplyAdd: true,
    floatExtremes: false,
    reciprocalRoot: false,
    mathsLibrary: false,
    saturatingConversion: false,
    wideStores: true,
    atomicLoad: true,
    optimisingCompiler: true,
    slowBuilds: true,
    sharedBuilds: false,
    mostGroups: Infinity,
    deepestBranch: 64,
  },
  opencl: {
    strictFloats: true,
    fusedMultiplyAdd: true,
    floatExtremes: false,
    reciprocalRoot: true,
    mathsLibrary: true,
    saturatingConversion: false,
    wideStores: true,
    atomicLoad: false,
    optimisingCompiler: true,
    slowBuilds: true,
    sharedBuilds: true,
    mostGroups: Infinity,
    // Clang allows 256 levels of brackets.
    deepestBranch: 64,
  },
  wgsl: {
    strictFloats: false,
    fusedMultiplyAdd: false,
    floatExtremes: false,
    reciprocalRoot: true,
    mathsLibrary: false,
    saturatingConversion: true,
    wideStores: false,
    atomicLoad: true,
    optimisingCompiler: false,
    slowBuilds: false,
    sharedBuilds: false,
    mostGroups: 2 ** 16 - 1,
    // SwiftShader's build time doubles with each level past twenty or so.
    deepestBranch: 12,
  },
};

/** The part of a `Target` that follows from its language. */
export const speaking = (language: Language): Capabilities & Pick<Target, "language"> => ({
  language,
  ...CAPABILITIES[language],
});

export interface Target extends Capabilities {
  /** For choosing an emitter, and for `explain`. */
  readonly language: Language;
  readonly schedule: "cpu" | "gpu";
  /** Lanes of a 32-bit vector under the CPU schedule: 4, 8 or 16. It is 1 under the GPU schedule. */
  readonly lanes: number;
  /** CPU threads, or a GPU's compute units (a guess where the driver does not tell). */
  readonly workers: number;
  readonly maxGroupSize: number;
  readonly localMemoryBytes: number;
  readonly f64: boolean;
}

export const cpuTarget = (language: Language, lanes: number, workers: number): Target => ({
  ...speaking(language),
  schedule: "cpu",
  lanes,
  workers,
  maxGroupSize: 1,
  localMemoryBytes: 0,
  f64: true,
});
