// Names that C cannot take as they are, or that would clash once it can.

import { array, entry, f32, i32 } from "kenaz";

export const dashed = entry("a-b", [i32], (x) => x.add(1));
export const plain = entry("a_b", [i32], (x) => x.add(2));
export const first = entry("twin", [array(f32)], (xs) => xs.sum());
export const second = entry("twin", [array(f32)], (xs) => xs.max());
export const main = entry("kenaz_größe", [{ "p q": i32, p_q: i32, '*/"??/': f32 }], (fields) => fields.p_q);
export const reordered = entry("__proto__", [], () => ({ p_q: i32(1), '*/"??/': f32(2), "p q": i32(3) }));
export default main;
export const unrelated = { text: "no type" };
