// Seeded inputs of the everyday jobs.

export function rng(seed: number): () => number {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let t = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 4294967296;
  };
}

export function fill<T extends { length: number; [i: number]: number }>(
  a: T,
  seed: number,
  f: (r: number, i: number) => number,
): T {
  const r = rng(seed);
  for (let i = 0; i < a.length; i++) a[i] = f(r(), i);
  return a;
}

export const size = (n: number, scale: number): number => Math.max(16, Math.round(n / scale));

export type Shaped<T> = { data: T; shape: number[] };
export type Img = Shaped<Uint8ClampedArray>;

export function picture(scale: number, seed: number): Img {
  const [h, w] = [size(1080, Math.sqrt(scale)), size(1920, Math.sqrt(scale))];
  return { data: fill(new Uint8ClampedArray(h * w * 4), seed, (r) => (r * 256) | 0), shape: [h, w, 4] };
}
