// Compares the built package's declarations with api-report.md, so that no change to the public API is an accident.
// Usage: tsx scripts/api-report.ts [--update]. It reads dist, so build first.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
const ENTRY_POINTS = {
  kenaz: "index",
  "kenaz, in a browser": "browser",
  "kenaz/io": "io",
  "kenaz/testing": "testing",
};

function currentReport(): string {
  const fileOf = (name: string): string => inProject(`dist/${name}.d.ts`);
  const program = ts.createProgram(Object.values(ENTRY_POINTS).map(fileOf), {
    module: ts.ModuleKind.NodeNext,
    noLib: true,
    types: [],
  });
  const checker = program.getTypeChecker();

  const lists = Object.entries(ENTRY_POINTS).map(([title, name]) => {
    const source = program.getSourceFile(fileOf(name));
    if (!source) throw new Error(`dist/${name}.d.ts is missing: run \`npm run build\`.`);
    const names = checker.getExportsOfModule(checker.getSymbolAtLocation(source)!).map(({ name }) => name);
    return `## Exports of ${title}\n\n${names
      .sort()
      .map((name) => `- ${name}`)
      .join("\n")}`;
  });

  // The bundler keeps only what the exports reach. Sorted, the report ignores which chunk holds what.
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const declarations = program
    .getSourceFiles()
    .filter((source) => !program.isSourceFileFromExternalLibrary(source))
    .flatMap((source) =>
      source.statements
        .filter((statement) => !ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement))
        .map((statement) => printer.printNode(ts.EmitHint.Unspecified, statement, source)),
    );

  const heading =
    "# The public API\n\nWritten by `npm run api:update`. CI fails when the build differs from it.";
  const listing = `## Declarations\n\n\`\`\`ts\n${[...new Set(declarations)].sort().join("\n")}\n\`\`\``;
  return `${[heading, ...lists, listing].join("\n\n")}\n`;
}

function linesOnlyIn(text: string, other: string, mark: string): string[] {
  const known = new Set(other.split("\n"));
  return text.split("\n").flatMap((line) => (known.has(line) ? [] : `${mark} ${line}`));
}

const path = inProject("api-report.md");
const current = currentReport();
const recorded = existsSync(path) ? readFileSync(path, "utf8").replaceAll("\r\n", "\n") : "";
if (process.argv.includes("--update")) {
  writeFileSync(path, current);
} else if (current !== recorded) {
  console.error([...linesOnlyIn(recorded, current, "-"), ...linesOnlyIn(current, recorded, "+")].join("\n"));
  console.error(
    "The public API has changed. If you meant it to, run `npm run api:update` and commit api-report.md.",
  );
  process.exitCode = 1;
}
