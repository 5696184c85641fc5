// Gives each buffer's memory back after its last use.
//
//   launch @xs, @ys; launch @ys, @zs    →    launch @xs, @ys; free @xs; launch @ys, @zs; free @ys

import { statement } from "../../../ir/builder.js";
import type { Block, Buffer } from "../../../ir/nodes.js";
import { buffersOf } from "../../../ir/walk.js";
import { editLive } from "../../analysis/liveness.js";

export function insertFrees(body: Block, outputs: ReadonlySet<Buffer>): Block {
  // A branch or a loop frees again what some paths through it have freed, which does no harm.
  return editLive(body, outputs, (stmt, live) => {
    const buffers = [...buffersOf([stmt])].filter((buffer) => !live.has(buffer));
    return buffers.length > 0 ? [stmt, statement({ kind: "free", buffers })] : [stmt];
  });
}
