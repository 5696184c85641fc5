// The manifest: Futhark's format, as of 0.25.27, with what that cannot say under the key `kenaz`.

import type { TuningClass } from "../../compiler/tuning.js";
import type { ScalarName } from "../../ir/scalars.js";
import type { Schema } from "../../ir/signature.js";

export const C_BACKENDS = ["c", "multicore", "opencl"] as const;
export type CBackend = (typeof C_BACKENDS)[number];

export const FUTHARK_VERSION = "0.25.27";

/** `type` is a scalar's name, or a key of `Manifest.types`. */
export interface ManifestField {
  readonly name: string;
  readonly type: string;
  readonly project: string;
}

export interface ManifestArray {
  readonly kind: "array";
  readonly ctype: string;
  readonly elemtype: ScalarName;
  readonly rank: number;
  readonly ops: Readonly<
    Record<"new" | "new_raw" | "free" | "values" | "values_raw" | "shape" | "index", string>
  >;
}

/** Fields are in the order of the constructor's parameters: a record's by name, a tuple's by place. */
export interface ManifestOpaque {
  readonly kind: "opaque";
  readonly ctype: string;
  readonly ops: Readonly<Record<"free" | "store" | "restore", string>>;
  /** A ragged array is a record too, of `offsets` and then `data`. */
  readonly record?: { readonly new: string; readonly fields: readonly ManifestField[] };
  readonly record_array?: {
    readonly elemtype: string;
    readonly rank: number;
    readonly zip: string;
    readonly index: string;
    readonly shape: string;
    readonly fields: readonly ManifestField[];
  };
}

export interface ManifestEntry {
  readonly cfun: string;
  readonly inputs: readonly { readonly name: string; readonly type: string; readonly unique: false }[];
  /** One for each item of a tuple result, and otherwise one. */
  readonly outputs: readonly { readonly type: string; readonly unique: false }[];
  readonly tuning_params: readonly string[];
}

/** An entry as it was written: with its dimensions, and with its records' fields in their own order. */
export interface EntrySignature {
  /** The names under which its module exports it. */
  readonly exports: readonly string[];
  readonly parameters: readonly Schema[];
  readonly result: Schema;
}

export interface Manifest {
  readonly backend: CBackend;
  readonly version: string;
  readonly entry_points: Readonly<Record<string, ManifestEntry>>;
  readonly types: Readonly<Record<string, ManifestArray | ManifestOpaque>>;
  readonly kenaz: {
    /** Goes up when a key changes its meaning. */
    readonly format: 1;
    /** Without its underscore. */
    readonly prefix: string;
    readonly schedule: "cpu" | "gpu";
    readonly lanes: number;
    readonly entry_points: Readonly<Record<string, EntrySignature>>;
    readonly types: Readonly<Record<string, Schema>>;
    /** `fixed` is the value of one that cannot be set. */
    readonly tuning_params: readonly {
      readonly name: string;
      readonly class: TuningClass;
      readonly fixed?: number;
    }[];
  };
}
