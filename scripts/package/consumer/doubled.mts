import { array, entry, i32, type I32 } from "kenaz";

export const doubled = entry("doubled", [array(i32)], (xs) => xs.map((x: I32) => x.mul(2)));
