import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { pages, root } from "./pages.js";

const prose = (text) => text.replace(/^ *```.*?^ *```/gms, "");

const anchorsOf = (text) =>
  [...prose(text).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("the links of $path lead somewhere", ({ path, text }) => {
  const links = [
    ...prose(text)
      .replace(/`.*?`/g, "")
      .matchAll(/\]\((?!https?:)(.*?)\)/g),
  ].map(([, link]) => link);
  const broken = links.filter((link) => {
    const [file, anchor] = link.split("#");
    const target = file ? join(dirname(path), file) : path;
    const page = pages.find((other) => join(other.path) === target);
    return page && anchor ? !anchorsOf(page.text).includes(anchor) : !existsSync(join(root, target));
  });
  expect(broken).toEqual([]);
});

test("the README lists every page", () => {
  const [readme, ...docs] = pages;
  expect(docs.map(({ path }) => path).filter((path) => !readme.text.includes(`](${path})`))).toEqual([]);
});
