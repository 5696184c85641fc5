// Takes the kernels out of the host's code. What each uses of the host's becomes its arguments.
//
//   kernel groups { … load @xs, i … n … }      →      launch #0 groups, @xs, n
import { statement } from "../../ir/builder.js";
import { blockOf } from "../../ir/edit.js";
import type { Block, Buffer, Failure, Stmt, StmtOf } from "../../ir/nodes.js";
import { assignedBuffers, buffersOf, changedBuffers, freeVars, walk } from "../../ir/walk.js";
import type { Draft } from "../kernel/draft.js";
import type { Target } from "../target.js";

export class Drafter {
  readonly kernels: Draft[] = [];
  readonly failures: Set<Failure> = new Set();
  private units: number = 0;

  constructor(private readonly target: Target) {}

  extract(block: Block, unit: number = 0): Block {
    const stmts = block.stmts.flatMap((stmt) => {
      if (stmt.kind === "kernel") return this.draft(stmt, unit);
      const unitOf = (branch: number): number => (this.isBuiltApart(stmt, branch) ? ++this.units : unit);
      return { ...stmt, blocks: stmt.blocks.map((inner, k) => this.extract(inner, unitOf(k))) };
    });
    return { ...block, stmts };
  }

  private isBuiltApart(stmt: Stmt, branch: number): boolean {
    if (stmt.kind !== "if" || !stmt.version) return false;
    return !this.target.sharedBuilds || (stmt.version !== "by size" && branch === 1);
  }

  private draft(
    { args, blocks: [body], groupSize, label, summary, site = "" }: StmtOf<"kernel">,
    unit: number,
  ): Stmt[] {
    walk(body.stmts, (stmt) => stmt.kind === "check" && this.failures.add(stmt.failure));
    const [own, changed] = [assignedBuffers(body.stmts), changedBuffers(body.stmts)];
    const shared = [...buffersOf(body.stmts)].filter(
      (buffer) => buffer.space === "global" && !own.has(buffer),
    );
    const contested = new Set<Buffer>();
    walk(body.stmts, (stmt) => stmt.kind === "store" && stmt.contested && contested.add(stmt.buffers[0]));
    const buffers = shared.map((buffer) => ({
      buffer,
      written: changed.has(buffer),
      contested: contested.has(buffer),
    }));

    const [scalars, kernel] = [freeVars(body), this.kernels.length];
    this.kernels.push({
      name: `${label}_${kernel}`,
      scalars,
      buffers,
      groupSize,
      body: blockOf(body.stmts),
      site,
      unit,
      summary,
    });
    return [
      statement({
        kind: "launch",
        kernel,
        args: [...args, ...scalars],
        buffers: buffers.map(({ buffer }) => buffer),
      }),
    ];
  }
}
