import { array, entry, i32 } from "kenaz";

export const total = entry("total", [array(i32)], (xs) => xs.sum());
