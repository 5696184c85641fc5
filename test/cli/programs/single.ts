import { array, entry, i32 } from "kenaz";

export const double = entry("double", [array(i32)], (xs) => xs.map((x) => x.mul(2)));
export default double;
