import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";

const source = (path) => fileURLToPath(new URL(`../../src/${path}`, import.meta.url));
const ENTRY_POINTS = ["index.ts", "browser.ts", "io/index.ts", "testing/index.ts"];

const program = ts.createProgram(ENTRY_POINTS.map(source), {
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2022.d.ts"],
  types: [],
});
const checker = program.getTypeChecker();

const exportsOf = (path) =>
  checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(source(path))))
    .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol));

const lacksComment = (symbol) => symbol.getDocumentationComment(checker).length === 0;

test.each(ENTRY_POINTS)("every name that %s exports has a doc comment", (path) => {
  const symbols = exportsOf(path);
  expect(symbols.length).toBeGreaterThan(1);
  expect(symbols.filter(lacksComment).map(({ name }) => name)).toEqual([]);
});

const isOurs = (node) => node.getSourceFile().fileName.startsWith(source("").replaceAll("\\", "/"));
const isPrivate = (node) =>
  ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;

/** Inherited ones too. */
function membersOf(symbol) {
  const type =
    symbol.flags & ts.SymbolFlags.Type
      ? checker.getDeclaredTypeOfSymbol(symbol)
      : checker.getTypeOfSymbol(symbol);
  return (type.isUnion() ? type.types : [type])
    .flatMap((part) => part.getProperties())
    .filter(
      ({ declarations }) => !declarations || declarations.every((node) => isOurs(node) && !isPrivate(node)),
    );
}

test.each(ENTRY_POINTS)("so has every member of what %s exports", (path) => {
  const members = exportsOf(path).flatMap((owner) => membersOf(owner).map((member) => ({ owner, member })));
  expect(members.length).toBeGreaterThan(1);
  const bare = members.filter(({ member }) => lacksComment(member));
  expect(bare.map(({ owner, member }) => `${owner.name}.${checker.symbolToString(member)}`)).toEqual([]);
});
