// Whole applications, written the obvious way: the compiler changes, they don't. applications.fut has their twins.

import type { Application } from "./application.js";
import { backprop } from "./backprop.js";
import { bfs } from "./bfs.js";
import { cg } from "./cg.js";
import { fftlong } from "./fftlong.js";
import { hotspot } from "./hotspot.js";
import { lbm } from "./lbm.js";
import { life } from "./life.js";
import { lud } from "./lud.js";
import { md5 } from "./md5.js";
import { nw } from "./nw.js";
import { ray } from "./ray.js";
import { sobol } from "./sobol.js";
import { xsbench } from "./xsbench.js";

export const APPLICATIONS: Readonly<Record<string, Application>> = {
  hotspot,
  lud,
  nw,
  backprop,
  bfs,
  lbm,
  fftlong,
  md5,
  ray,
  sobol,
  xsbench,
  life,
  cg,
};
