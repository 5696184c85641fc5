// What several jobs share.

import { array, u8, zip, type Arr, type F32 } from "kenaz";

export const Image = array(u8, "h", "w", 4);

export const dot = (a: Arr<F32>, b: Arr<F32>): F32 =>
  zip(a, b)
    .map(([x, y]) => x.mul(y))
    .sum();
