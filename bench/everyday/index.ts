// Everyday jobs, written the obvious way in kenaz and as a good loop over typed arrays.

import { biquad } from "./biquad.js";
import { blend } from "./blend.js";
import { cosineF32 } from "./cosineF32.js";
import { csvFields } from "./csvFields.js";
import { grayscale } from "./grayscale.js";
import { groupBy10 } from "./groupBy10.js";
import { levenshtein } from "./levenshtein.js";
import { logistic } from "./logistic.js";
import { lookup } from "./lookup.js";
import { particles } from "./particles.js";
import { percentiles } from "./percentiles.js";
import { q6 } from "./q6.js";
import { rollingMean } from "./rollingMean.js";
import type { EverydayJob } from "./job.js";

export const JOBS: Readonly<Record<string, EverydayJob>> = {
  grayscale,
  blend,
  biquad,
  cosineF32,
  groupBy10,
  q6,
  lookup,
  rollingMean,
  percentiles,
  csvFields,
  levenshtein,
  particles,
  logistic,
};
