import { array, entry, f32, newContext } from "kenaz";
import { writeText } from "kenaz/io";
import { checkAgainstReference } from "kenaz/testing";

const halves = entry("halves", [array(f32)], (xs) => xs.map((x) => x.div(2)));

export async function typed(): Promise<void> {
  const ctx = newContext();
  const data: Float32Array = await ctx.run(halves, [1, 2]);
  writeText({ type: "f32", shape: [2], data });
  // @ts-expect-error The entry takes floats.
  await ctx.run(halves, new Int32Array(2));
  await checkAgainstReference(ctx, halves);
}
