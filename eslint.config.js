import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** The compiler's stages. Each may import those before it. */
const stages = ["analysis", "simplify", "passes", "kernel", "schedule", "flatten", "link"];

/** Imports run one way: each folder of src, with the folders that it may import. */
const below = {
  embedded: [],
  ir: [],
  values: ["ir"],
  reference: ["ir", "values"],
  lang: ["ir", "values", "reference"],
  library: ["ir", "values", "lang"],
  compiler: ["ir"],
  emit: ["embedded", "ir", "compiler"],
  devices: ["embedded", "ir", "compiler", "emit"],
  runtime: ["ir", "values", "lang", "library", "reference", "compiler", "emit", "devices"],
  io: ["ir", "values", "lang", "runtime"],
  testing: ["ir", "values", "lang", "library", "reference", "runtime"],
  export: ["embedded", "ir", "values", "compiler", "emit", "devices", "io"],
  cli: ["ir", "values", "lang", "compiler", "emit", "runtime", "io", "testing", "export"],
};

const outOfBounds = (folder) =>
  Object.keys(below).filter((other) => other !== folder && !below[folder].includes(other));

function forbidImports(folder, forbidden) {
  const pattern = {
    regex: `^(\\.\\./)+(${forbidden.join("|")})/`,
    message: `src/${folder} may not import: ${forbidden.join(", ")}.`,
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
  Object.keys(below).map((folder) => forbidImports(folder, outOfBounds(folder))),
  stages.map((stage, k) =>
    forbidImports(`compiler/${stage}`, [...outOfBounds("compiler"), ...stages.slice(k + 1)]),
  ),
);
