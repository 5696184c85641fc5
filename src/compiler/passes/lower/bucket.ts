// A stable counting sort: each chunk counts its keys, a scan gives every chunk its place in every bucket,
// and each chunk then moves its elements in order.

import { ceilDiv, mulAdd, pieceOf } from "../../../ir/arithmetic.js";
import type { Operand } from "../../../ir/builder.js";
import { type Atom, type Buffer, int, newBuffer, type StmtOf } from "../../../ir/nodes.js";
import { plainOperator, prefix } from "../../../ir/operators.js";
import { wholeBuffer } from "./layout.js";
import type { Lowering } from "./lowering.js";

/** How many elements a chunk has at least, and how many chunks there are at most. */
const chunkingFor = ({ b, target, workers }: Lowering): { shortest: number; most: Operand } =>
  target.schedule === "gpu"
    ? { shortest: 512, most: 4096 }
    : { shortest: 2 ** 14, most: b.op("mul", workers, 4) };

export function lowerBucket(l: Lowering, stmt: StmtOf<"bucket">): readonly Atom[] {
  const chunking = chunkingFor(l);
  const { b } = l;
  const { buckets, site } = stmt;
  const [count, ...tokens] = l.atoms(stmt.args);
  const length = b.op("max", ceilDiv(b, count, chunking.most), chunking.shortest);
  const chunks = ceilDiv(b, count, length);
  const cells = b.op("mul", chunks, buckets);
  const eachChunk = (job: (chunk: Atom) => void): void =>
    void b.emit({ ...b.looseParallel(chunks, (chunk) => (job(chunk), []), site), tasks: true });
  /** Adds one to the chunk's tally for each element's key, and passes on what the tally was. */
  const tally = (tallies: Buffer, chunk: Atom, then?: (index: Atom, before: Atom) => void): void => {
    const piece = pieceOf(b, chunk, length, count);
    b.each(piece.count, (k) => {
      const index = b.op("add", piece.from, k);
      const cell = mulAdd(b, chunk, buckets, l.inline(stmt.blocks[0], [index])[0]);
      const before = b.load(tallies, cell);
      then?.(index, before);
      b.store(tallies, cell, b.op("add", before, 1));
    });
  };

  const counts = b.alloc(newBuffer("i32"), cells);
  eachChunk((chunk) => {
    b.each(buckets, (key) => b.store(counts, mulAdd(b, chunk, buckets, key), int(0)));
    tally(counts, chunk);
  });

  const places = b.alloc(newBuffer("i32"), cells);
  const place = (k: Atom): void => {
    const cell = mulAdd(b, b.op("rem", k, chunks), buckets, b.op("quot", k, chunks));
    const [, [before]] = prefix(b, plainOperator(b, "add", k), [int(0)], [b.load(counts, cell)]);
    b.store(places, cell, before);
  };
  b.parEach(cells, place, site);

  const sources = tokens.map((token) => l.layoutOf(token));
  const sorted = sources.map(({ data }) => b.alloc(newBuffer(data.type), count));
  const move = (index: Atom, to: Atom): void =>
    sources.forEach(({ data, start }, k) => b.store(sorted[k], to, b.load(data, b.op("add", start, index))));
  eachChunk((chunk) => tally(places, chunk, move));
  return sorted.map((data) => l.token(wholeBuffer(data, count)));
}
