// The reference backend: the interpreter, behind the same memory and counters as the others.

import { elementsIn } from "../../values/index.js";
import { printBlock } from "../../ir/print.js";
import type { Leaf } from "../../ir/program.js";
import type { Definition } from "../../ir/signature.js";
import { interpret } from "../../reference/index.js";
import type { Compiled } from "../api.js";
import type { Engine } from "../engine.js";
import type { Allocation } from "../memory/heap.js";
import type { HostMemory } from "../memory/host-store.js";
import { bytesOf, viewAs, type Transfers } from "../memory/transfers.js";
import type { ProgramFiles } from "../files/program-files.js";
import { wait, type Task } from "../task.js";

const dataOf = (allocation: Allocation): Uint8Array => (allocation.memory as HostMemory).data;

export class ReferenceEngine implements Engine {
  private readonly dumped: WeakSet<Definition> = new WeakSet();

  constructor(
    private readonly transfers: Transfers,
    private readonly files: ProgramFiles | undefined,
  ) {}

  *execute(definition: Definition, inputs: readonly Leaf<Allocation>[]): Task<Leaf<Allocation>[]> {
    const { program } = definition;
    const { heap } = this.transfers;
    const outputs: Leaf<Allocation>[] = [];
    try {
      yield* this.dump(definition);
      const leaves = inputs.map((leaf, k): Leaf => {
        if (typeof leaf !== "object") return leaf;
        const { type } = program.inputs[k].value;
        return { data: viewAs(type, dataOf(leaf.data), elementsIn(leaf.shape)), shape: leaf.shape };
      });
      for (const leaf of interpret(program, leaves)) {
        if (typeof leaf !== "object") {
          outputs.push(leaf);
          continue;
        }
        const data = yield* heap.allocate(leaf.data.byteLength);
        dataOf(data).set(bytesOf(leaf.data));
        outputs.push({ data, shape: leaf.shape });
      }
      return outputs;
    } catch (error) {
      heap.releaseLeaves(outputs);
      throw error;
    } finally {
      heap.releaseLeaves(inputs);
    }
  }

  *compile(definition: Definition): Task<Compiled> {
    yield* this.dump(definition);
    return { source: printBlock(definition.program.body), kernels: [], tuningParams: [] };
  }

  explain({ program }: Definition): string {
    return `Entry "${program.name}" is interpreted as traced, with nothing fused:\n\n${printBlock(program.body)}\n`;
  }

  tuningParams(): [] {
    return [];
  }

  private *dump(definition: Definition): Task {
    if (!this.files || this.dumped.has(definition)) return;
    const { name, body } = definition.program;
    yield* wait(this.files.source(name, printBlock(body)));
    this.dumped.add(definition);
  }
}
