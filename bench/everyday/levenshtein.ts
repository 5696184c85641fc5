// The edit distance from each word of a list to one word.

import { array, entry, i32, iota, loop, ragged, replicate, u8 } from "kenaz";
import { fill, size } from "./inputs.js";
import type { EverydayJob } from "./job.js";

export const levenshtein: EverydayJob = {
  entry: () =>
    entry("levenshtein", [ragged(u8), array(u8)], (words, q) =>
      words.map((word) =>
        loop(word.length, iota(q.length.add(1)), (previous, i) =>
          loop(q.length, replicate(q.length.add(1), i.add(1)), (row, j) =>
            row.with(
              j.add(1),
              previous
                .get(j)
                .add(i32(word.get(i).ne(q.get(j))))
                .min(previous.get(j.add(1)).add(1))
                .min(row.get(j).add(1)),
            ),
          ),
        ).get(q.length),
      ),
    ),
  args: (scale) => {
    let end = 0;
    const offsets = fill(new Int32Array(size(1e5, scale) + 1), 1, (r, i) =>
      i ? (end += 4 + ((r * 10) | 0)) : 0,
    );
    return [
      { offsets, data: fill(new Uint8Array(end), 2, (r) => 97 + r * 26) },
      new TextEncoder().encode("algorithm"),
    ];
  },
  plain: ({ offsets, data }: { offsets: Int32Array; data: Uint8Array }, q: Uint8Array) => {
    const m = q.length;
    const out = new Int32Array(offsets.length - 1);
    const row = new Int32Array(m + 1);
    for (let w = 0; w < out.length; w++) {
      for (let j = 0; j <= m; j++) row[j] = j;
      for (let i = offsets[w]; i < offsets[w + 1]; i++) {
        const ch = data[i];
        let diagonal = row[0];
        let left = ++row[0];
        for (let j = 0; j < m; j++) {
          const up = row[j + 1];
          row[j + 1] = left = Math.min(diagonal + (ch === q[j] ? 0 : 1), up + 1, left + 1);
          diagonal = up;
        }
      }
      out[w] = row[m];
    }
    return out;
  },
  tolerance: 0,
};
