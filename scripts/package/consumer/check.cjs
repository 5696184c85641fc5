const { add, i32 } = require("kenaz");
const { checkOperator } = require("kenaz/testing");

checkOperator(i32, add, 0).then(() => console.log("lawful"));
