import type { Atom, Par } from "../../ir/nodes.js";

/** What flattening needs from the code around a nest. */
export interface HostCode {
  /** Schedules the statements that `build` adds. */
  schedule(build: () => readonly Atom[]): readonly Atom[];
  /** Adds a map as a loop on the host. */
  inSequence(map: Par): void;
}
