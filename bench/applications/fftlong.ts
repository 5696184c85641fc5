// Stockham's radix-2 FFT of one long signal.

import { array, entry, f32, i32, loop, replicate, tabulate, unzip, zip } from "kenaz";
import type { Arr, F32 } from "kenaz";
import type { Application } from "./application.js";
import { between } from "./inputs.js";

type Complex = readonly [F32, F32];

const fft = (start: Arr<Complex>): Arr<Complex> => {
  const n = start.length;
  const half = n.div(2);
  return loop(n.ctz(), start, (xs, stage) => {
    const span = i32(1).shl(stage);
    const [is0, vs0, is1, vs1] = unzip(
      tabulate(half, (j) => {
        const k = j.and(span.sub(1));
        const t = f32(k).mul(-Math.PI).div(f32(span));
        const c = t.cos();
        const s = t.sin();
        const [ar, ai] = xs.get(j);
        const [br, bi] = xs.get(j.add(half));
        const tr = br.mul(c).sub(bi.mul(s));
        const ti = br.mul(s).add(bi.mul(c));
        const to = j.sub(k).mul(2).add(k);
        return [to, [ar.add(tr), ai.add(ti)], to.add(span), [ar.sub(tr), ai.sub(ti)]];
      }),
    );
    return replicate(n, [f32(0), f32(0)]).scatter(is0.concat(is1), vs0.concat(vs1));
  });
};

export const fftlong: Application = {
  entry: () => entry("fftlong", [array(f32, "n"), array(f32, "n")], (re, im) => unzip(fft(zip(re, im)))),
  args: (s) => [between(2 ** 20 / s / s, -1, 1, 1), between(2 ** 20 / s / s, -1, 1, 2)],
  tolerance: 5e-3,
};
