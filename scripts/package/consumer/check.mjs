import { add, i32 } from "kenaz";
import { checkOperator } from "kenaz/testing";

await checkOperator(i32, add, 0);
console.log("lawful");
