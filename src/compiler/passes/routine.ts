import type { Atom, Block, Buffer } from "../../ir/nodes.js";
import type { Port } from "../../ir/program.js";

/** An entry once its arrays are buffers. The body's results are the scalars and sizes of the outputs. */
export interface Routine {
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  readonly body: Block;
}

export const buffersAt = (ports: readonly Port[]): Set<Buffer> =>
  new Set(ports.flatMap((port) => (port.kind === "array" ? [port.buffer] : [])));

export const scalarsAt = (ports: readonly Port[]): Atom[] =>
  ports.flatMap((port) => (port.kind === "array" ? port.shape : [port.value]));

/** The routine with another body, whose results may be other variables. */
export function rebodied(routine: Routine, body: Block): Routine {
  const results = [...body.results];
  const outputs = routine.outputs.map((port): Port => {
    const atoms = results.splice(0, scalarsAt([port]).length);
    return port.kind === "array" ? { ...port, shape: atoms } : { ...port, value: atoms[0] };
  });
  return { inputs: routine.inputs, outputs, body };
}
