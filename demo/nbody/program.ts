import { array, entry, f32 } from "kenaz";

const body = { x: f32, y: f32, vx: f32, vy: f32, mass: f32 };

/** Keeps the force finite when two bodies meet. */
export const SOFTENING = 0.002;

export const step = entry("step", [f32, array(body)], (dt, bodies) =>
  bodies.map(({ x, y, vx, vy, mass }) => {
    const pull = bodies
      .map((other) => {
        const [dx, dy] = [other.x.sub(x), other.y.sub(y)];
        const r = dx.mul(dx).add(dy.mul(dy)).add(SOFTENING).rsqrt();
        const strength = other.mass.mul(r).mul(r).mul(r);
        return { x: dx.mul(strength), y: dy.mul(strength) };
      })
      .reduce((a, b) => ({ x: a.x.add(b.x), y: a.y.add(b.y) }), { x: 0, y: 0 });

    const [ux, uy] = [pull.x.mul(dt).add(vx), pull.y.mul(dt).add(vy)];
    return { x: ux.mul(dt).add(x), y: uy.mul(dt).add(y), vx: ux, vy: uy, mass };
  }),
);
