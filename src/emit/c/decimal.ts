/** The fewest digits that give a finite value back, as a literal of its type. */
export function decimal(value: number, type: "f32" | "f64"): string {
  let shortest = value;
  for (let digits = 9; type === "f32" && digits > 0; digits--) {
    const rounded = Number(value.toPrecision(digits));
    // A double that lies half-way between two floats could have come from either side.
    const [below, above] = [1 - 2 ** -50, 1 + 2 ** -50].map((nudge) => Math.fround(rounded * nudge));
    if (below === value && above === value) shortest = rounded;
  }
  const text = Object.is(value, -0) ? "-0" : String(shortest);
  return `${text}${/[.e]/.test(text) ? "" : ".0"}${type === "f32" ? "f" : ""}`;
}
