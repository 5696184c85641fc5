// Tells, from the program alone, how far the collisions of its scatters can reach into its results.
// A *collision* is one field of one element for which a scatter has several values.

import type { Atom, Stmt } from "../ir/nodes.js";
import { outputsOf, type Program } from "../ir/program.js";
import { containsKind, usedBy } from "../ir/walk.js";

/**
 * On how many collisions each scalar of a value may depend. With "one", its shape depends on none, and the
 * values in that collision are the same on every run.
 */
export type Influence = "none" | "one" | "many";

class Follower {
  /** Whether a collision may decide if a check fails. */
  reachesChecks: boolean = false;
  private readonly influences: Map<Atom, Influence> = new Map();
  /** For a scalar that is computed from a single other, that one. They depend on the same collision. */
  private readonly origins: Map<Atom, Atom> = new Map();

  /** The greatest among the atoms. */
  of(...atoms: readonly Atom[]): Influence {
    const all = atoms.map((atom) => this.influences.get(atom));
    return all.includes("many") ? "many" : all.includes("one") ? "one" : "none";
  }

  follow(stmts: readonly Stmt[]): void {
    for (const stmt of stmts) {
      if (this.of(...usedBy(stmt)) === "none" && !containsKind([stmt], "scatter")) continue;
      const known = this.of(...stmt.args) === "many" ? undefined : this.outputsOf(stmt);
      if (!known) this.reachesChecks ||= containsKind([stmt], "check", "rectangle");
      stmt.out.forEach((out, k) => this.influences.set(out, known ? known(k) : "many"));
    }
  }

  /** For a statement that only moves values, to places that no collision decides, or computes from one alone. */
  private outputsOf(stmt: Stmt): ((k: number) => Influence) | undefined {
    const { args, blocks, out } = stmt;
    const areFixed = (from: number, to?: number): boolean => this.of(...args.slice(from, to)) === "none";
    switch (stmt.kind) {
      case "prim": {
        const varying = args.filter((arg) => this.of(arg) !== "none");
        const [origin, ...others] = new Set(varying.map((arg) => this.origins.get(arg) ?? arg));
        if (others.length > 0) return undefined;
        this.origins.set(out[0], origin);
        return () => "one";
      }
      case "length":
        return () => "none";
      case "index":
      case "flat":
      case "rectangle":
        return areFixed(1) ? (k) => (k === 0 ? "one" : "none") : undefined;
      case "filter":
        return areFixed(0, 2) ? (k) => (k === 0 ? "none" : this.of(args[k + 1])) : undefined;
      case "tabulate":
      case "if":
        if (!areFixed(0)) return undefined;
        for (const block of blocks) this.follow(block.stmts);
        return (k) => this.of(...blocks.map(({ results }) => results[k]));
      case "scatter":
        return areFixed(0, 2) && areFixed(2 + out.length) ? () => "one" : undefined;
      default:
        return undefined;
    }
  }
}

export interface Reach {
  readonly results: readonly Influence[];
  readonly checks: boolean;
}

export function reachOfCollisions({ body }: Program): Reach {
  const follower = new Follower();
  follower.follow(body.stmts);
  const results = outputsOf(body).map(({ value, shape }) =>
    follower.of(...shape) === "none" ? follower.of(value) : "many",
  );
  return { results, checks: follower.reachesChecks };
}
