// What a tuning parameter is, and how its value follows from the user's choices and the device.

import { MAX_SIZE } from "../ir/scalars.js";

export type TuningClass = "threshold" | "group_size" | "num_groups" | "tile_size";

/** The user's choices. Zero, or a missing entry, leaves the choice to the next level down. */
export interface Tuning {
  readonly params: ReadonlyMap<string, number>;
  readonly defaults: Readonly<Partial<Record<TuningClass, number>>>;
}

/** Every label that a release has had. Stored tuning files hold them, so none is ever taken out. */
export const LABELS = [
  "num_groups",
  "group_size",
  "tile_size",
  "split",
  "suff_outer_par",
  "suff_tiled",
  "suff_loop_par",
] as const;

/** A default that grows with the device: `perWorker` times its workers, within bounds. */
export interface Usual {
  readonly perWorker: number;
  readonly least: number;
  readonly most: number;
}

export const perWorker = (count: number): Usual => ({ perWorker: count, least: 1, most: MAX_SIZE });

/** The name of the one variable of a plan that is not a tuning parameter. */
export const WORKERS = "workers";

export interface TuningParam {
  /** The entry's name, a dot, a label and a number. */
  readonly name: string;
  readonly class: TuningClass;
  readonly usual: Usual;
  /** No choice may pass this. */
  readonly most: number;
  /** The value in force when the plan was compiled. */
  readonly value: number;
  readonly site: string;
  /** How many thresholds a size must fall short of before this parameter matters. */
  readonly depth: number;
  /** What it decides. */
  readonly summary: string;
}

export function valueInForce(
  param: Pick<TuningParam, "name" | "class" | "usual" | "most">,
  workers: number,
  { params, defaults }: Tuning,
): number {
  const { perWorker, least, most } = param.usual;
  const usual = Math.max(least, Math.min(perWorker * workers, most));
  return Math.max(1, Math.min(params.get(param.name) || defaults[param.class] || usual, param.most));
}
