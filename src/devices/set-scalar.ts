import type { ScalarName, ScalarValue } from "../ir/scalars.js";

/** Writes a kernel's argument, which is of 32 or 64 bits. */
export function setScalar(view: DataView, at: number, type: ScalarName, value: ScalarValue): void {
  if (type === "f32") view.setFloat32(at, value as number, true);
  else if (type === "f64") view.setFloat64(at, value as number, true);
  else if (typeof value === "bigint") view.setBigInt64(at, value, true);
  else view.setInt32(at, Number(value), true);
}
