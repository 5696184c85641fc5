import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** Imports run one way: each folder of src, with the folders that it may import. */
const below = {
  ir: [],
  lang: ["ir"],
  library: ["ir", "lang"],
  reference: ["ir"],
  simplify: ["ir"],
  passes: ["ir", "simplify"],
  kernel: ["ir", "simplify"],
  schedules: ["ir", "simplify", "passes", "kernel"],
  emit: ["ir", "simplify", "kernel"],
  compile: ["ir", "simplify", "passes", "kernel", "schedules"],
  devices: ["ir", "kernel", "emit"],
  runtime: ["ir", "lang", "library", "reference", "kernel", "emit", "compile", "devices"],
  io: ["ir", "lang", "runtime"],
  testing: ["ir", "lang", "library", "reference", "runtime"],
  cli: ["ir", "lang", "kernel", "emit", "compile", "runtime", "io", "testing"],
};

function importDirection([folder, allowed]) {
  const forbidden = Object.keys(below).filter((other) => other !== folder && !allowed.includes(other));
  const pattern = {
    regex: `^(\\.\\./)+(${forbidden.join("|")})/`,
    message: `src/${folder} may import only: ${["errors", ...allowed].join(", ")}.`,
  };
  return {
    files: [`src/${folder}/**`],
    rules: { "no-restricted-imports": ["error", { patterns: [pattern] }] },
  };
}

export default defineConfig(
  { ignores: ["**/dist", "bench/cache", "bench/results", "examples/output", "test/docs/extracted"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["**/*.{js,mjs,cjs}"],
    languageOptions: { globals: { console: "readonly", process: "readonly", URL: "readonly" } },
  },
  {
    files: ["**/*.cjs"],
    languageOptions: { sourceType: "commonjs" },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  {
    files: ["src/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-explicit-any": "error",
      "no-eval": "error",
      "no-new-func": "error",
    },
  },
  Object.entries(below).map(importDirection),
);
