require("./backends.cjs")(require("kenaz"), require("kenaz/io"));
