// The same step from hand-written loops.

import { SOFTENING } from "./program.js";

export type Bodies = Record<"x" | "y" | "vx" | "vy" | "mass", Float32Array>;

export function newBodies(count: number): Bodies {
  const [x, y, vx, vy, mass] = Array.from({ length: 5 }, () => new Float32Array(count));
  return { x, y, vx, vy, mass };
}

export function plainStep(dt: number, { x, y, vx, vy, mass }: Bodies): Bodies {
  const softening = SOFTENING;
  const count = x.length;
  const next = { ...newBodies(count), mass };
  for (let i = 0; i < count; i++) {
    const ownX = x[i];
    const ownY = y[i];
    let pullX = 0;
    let pullY = 0;
    for (let j = 0; j < count; j++) {
      const dx = x[j] - ownX;
      const dy = y[j] - ownY;
      const r = 1 / Math.sqrt(dx * dx + dy * dy + softening);
      const strength = mass[j] * r * r * r;
      pullX += dx * strength;
      pullY += dy * strength;
    }
    next.vx[i] = pullX * dt + vx[i];
    next.vy[i] = pullY * dt + vy[i];
    next.x[i] = next.vx[i] * dt + ownX;
    next.y[i] = next.vy[i] * dt + ownY;
  }
  return next;
}
