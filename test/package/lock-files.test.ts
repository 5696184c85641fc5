import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

test.each(["package-lock.json", "bench/package-lock.json"])("%s installs from any registry", (name) => {
  const { packages } = JSON.parse(readFileSync(new URL(`../../${name}`, import.meta.url), "utf8"));
  expect(Object.keys(packages).filter((path) => packages[path].resolved)).toEqual([]);
});
