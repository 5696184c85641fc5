// One step of particles that fall and bounce.

import { array, entry, f32, select } from "kenaz";
import { fill, size } from "./inputs.js";
import type { EverydayJob } from "./job.js";

export const particles: EverydayJob = {
  entry: () =>
    entry("particles", [array({ x: f32, y: f32, vx: f32, vy: f32 }), f32], (ps, dt) =>
      ps.map((p) => {
        const vy = p.vy.sub(dt.mul(9.8));
        const x = p.x.add(p.vx.mul(dt));
        const y = p.y.add(vy.mul(dt));
        return {
          x,
          y,
          vx: select(p.x.lt(0).or(p.x.gt(100)), p.vx.neg(), p.vx),
          vy: select(p.y.lt(0), vy.mul(-0.9), vy),
        };
      }),
    ),
  args: (scale) => {
    const column = (seed: number, lo: number, hi: number) =>
      fill(new Float32Array(size(1e6, scale)), seed, (r) => lo + r * (hi - lo));
    return [
      { x: column(1, -1, 101), y: column(2, -1, 100), vx: column(3, -5, 5), vy: column(4, -5, 5) },
      1 / 64,
    ];
  },
  plain: (p: Record<"x" | "y" | "vx" | "vy", Float32Array>, dt: number) => {
    const n = p.x.length;
    const x = new Float32Array(n);
    const y = new Float32Array(n);
    const vx = new Float32Array(n);
    const vy = new Float32Array(n);
    const { x: px, y: py, vx: pvx, vy: pvy } = p;
    for (let i = 0; i < n; i++) {
      const v = pvy[i] - dt * 9.8;
      x[i] = px[i] + pvx[i] * dt;
      y[i] = py[i] + v * dt;
      vx[i] = px[i] < 0 || px[i] > 100 ? -pvx[i] : pvx[i];
      vy[i] = py[i] < 0 ? v * -0.9 : v;
    }
    return { x, y, vx, vy };
  },
  tolerance: 1e-5,
};
