// A Whitted ray tracer: spheres, one light, shadows and mirrors.

import { add, array, arrayOf, cond, entry, f32, i32, loop, loopWhile, select } from "kenaz";
import type { F32, Like } from "kenaz";
import type { Application } from "./application.js";
import { floats, shaped } from "./inputs.js";
import { grid, sq, total } from "./prelude.js";

interface Vec {
  readonly x: F32;
  readonly y: F32;
  readonly z: F32;
}
interface Sphere {
  readonly centre: Vec;
  readonly radius: F32;
}

const fields = (f: (axis: keyof Vec) => F32): Vec => ({ x: f("x"), y: f("y"), z: f("z") });
const vec = (x: Like<F32>, y: Like<F32>, z: Like<F32>): Vec => ({ x: f32(x), y: f32(y), z: f32(z) });
const plus = (a: Vec, b: Vec): Vec => fields((axis) => add(a[axis], b[axis]));
const minus = (a: Vec, b: Vec): Vec => fields((axis) => a[axis].sub(b[axis]));
const times = (k: F32, a: Vec): Vec => fields((axis) => k.mul(a[axis]));
const inner = (a: Vec, b: Vec): F32 => total(a.x.mul(b.x), a.y.mul(b.y), a.z.mul(b.z));
const unit = (a: Vec): Vec => times(f32(1).div(inner(a, a).sqrt()), a);

/** How far along the ray the sphere is, or 1e30. */
const meet = (s: Sphere, from: Vec, dir: Vec): F32 => {
  const to = minus(s.centre, from);
  const b = inner(to, dir);
  const disc = sq(b).sub(inner(to, to)).add(sq(s.radius));
  return cond(
    disc.lt(0),
    () => f32(1e30),
    () => {
      const t = b.sub(disc.sqrt());
      return select(t.gt(0.01), t, 1e30);
    },
  );
};

export const ray: Application = {
  entry: () =>
    entry("ray", [i32, i32, array(f32, "n", 8)], (h, w, scene) => {
      const spheres = scene.map((s) => ({
        centre: vec(s.get(0), s.get(1), s.get(2)),
        radius: s.get(3),
        colour: vec(s.get(4), s.get(5), s.get(6)),
        shine: s.get(7),
      }));
      const n = spheres.length;
      const light = vec(0.48, 0.64, -0.6);
      return grid(h, w, (i, j) => {
        const { c } = loopWhile(
          {
            from: vec(0, 0, 0),
            dir: unit(vec(f32(j).div(f32(w)).sub(0.5), f32(0.5).sub(f32(i).div(f32(h))), 1)),
            c: vec(0, 0, 0),
            share: f32(1),
            depth: i32(0),
          },
          ({ depth, share }) => depth.lt(6).and(share.gt(0.02)),
          ({ from, dir, c, share, depth }) => {
            const [t, k] = loop(n, [f32(1e30), i32(-1)], ([t, k], q) => {
              const u = meet(spheres.get(q), from, dir);
              return select(u.lt(t), [u, q], [t, k]);
            });
            return cond(
              k.lt(0),
              () => ({
                from,
                dir,
                c: plus(c, times(share.mul(dir.y.mul(0.4).add(0.6)), vec(0.5, 0.7, 1))),
                share: f32(0),
                depth,
              }),
              () => {
                const s = spheres.get(k);
                const point = plus(from, times(t, dir));
                const normal = unit(minus(point, s.centre));
                const blocker = loopWhile(
                  i32(0),
                  (q) =>
                    cond(
                      q.lt(n),
                      () => meet(spheres.get(q), point, light).ge(1e30),
                      () => false,
                    ),
                  (q) => q.add(1),
                );
                const lit = select(blocker.lt(n), 0.1, inner(normal, light).max(0).add(0.1));
                return {
                  from: point,
                  dir: minus(dir, times(inner(dir, normal).mul(2), normal)),
                  c: plus(c, times(share.mul(f32(1).sub(s.shine)).mul(lit), s.colour)),
                  share: share.mul(s.shine),
                  depth: depth.add(1),
                };
              },
            );
          },
        );
        return arrayOf(c.x, c.y, c.z);
      });
    }),
  args: (s) => [
    768 / s,
    1024 / s,
    shaped(
      floats(48 * 8).map((u, k) => [8 * u - 4, 8 * u - 4, 7 + 6 * u, 0.4 + 0.6 * u, u, u, u, 0.8 * u][k % 8]),
      48,
      8,
    ),
  ],
  tolerance: 1e-2,
  outliers: 5e-3,
};
