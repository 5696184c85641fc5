// Two discs of stars, each around a heavy core, on course to pass close by.

import { newBodies, type Bodies } from "./plain.js";
import { SOFTENING } from "./program.js";

const GALAXIES = [
  { x: -0.7, y: -0.22, vx: 0.25, vy: -0.22, core: 0.8, disc: 0.12, radius: 0.48 },
  { x: 0.98, y: 0.31, vx: -0.35, vy: 0.308, core: 0.57, disc: 0.086, radius: 0.38 },
];

/** Each galaxy has half of the bodies, and the first of them is its core. */
export function galaxies(count: number): Bodies {
  const bodies = newBodies(count);
  const each = count / GALAXIES.length;
  for (let i = 0; i < count; i++) {
    const galaxy = GALAXIES[Math.floor(i / each)];
    const isCore = i % each === 0;
    const share = (i % each) / each;
    const radius = isCore ? 0 : galaxy.radius * (0.08 + 0.92 * share);
    const angle = 2 * Math.PI * Math.random();
    // The speed of a circular orbit around the mass further in.
    const speed = radius * Math.sqrt((galaxy.core + galaxy.disc * share) / (radius ** 2 + SOFTENING) ** 1.5);
    bodies.x[i] = galaxy.x + radius * Math.cos(angle);
    bodies.y[i] = galaxy.y + radius * Math.sin(angle);
    bodies.vx[i] = galaxy.vx - speed * Math.sin(angle);
    bodies.vy[i] = galaxy.vy + speed * Math.cos(angle);
    bodies.mass[i] = isCore ? galaxy.core : galaxy.disc / each;
  }
  return bodies;
}
