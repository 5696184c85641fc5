import { zip, type Arr, type I32 } from "kenaz";

export type Pair = readonly [I32, I32];

/**
 * Composes maps x → (2p + 1)x + q, with [0, 0] as neutral. It does not commute, and odd factors lose
 * nothing, so a result changes if any element is dropped, repeated or moved.
 */
export function compose([p, q]: Pair, [r, s]: Pair): Pair {
  const factor = r.mul(2).add(1);
  return [p.mul(factor).add(r), q.mul(factor).add(s)];
}

export const composeAll = (pairs: Arr<Pair>): Pair => pairs.reduce(compose, [0, 0]);

export const composeRows = (a: Arr<Pair>, b: Arr<Pair>): Arr<Pair> =>
  zip(a, b).map(([x, y]) => compose(x, y));

export const addRows = (a: Arr<I32>, b: Arr<I32>): Arr<I32> => zip(a, b).map(([x, y]) => x.add(y));
