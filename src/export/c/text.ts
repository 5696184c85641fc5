// The user's text in C: as a string, in a comment, and as part of a name.

import { encodeUtf8 } from "../../text.js";

const ESCAPES: Readonly<Record<string, string>> = { '"': '\\"', "\\": "\\\\", "\n": "\\n" };

/** A literal of the text's UTF-8. A zero would end it, so that is shown as an escape is. */
export function cString(text: string): string {
  const characters = Array.from(encodeUtf8(text.replaceAll("\0", "\\0")), (byte) => {
    const character = String.fromCharCode(byte);
    // An octal escape ends after three digits, where a hexadecimal one would take in what follows.
    return (
      ESCAPES[character] ?? (byte >= 32 && byte < 127 ? character : `\\${byte.toString(8).padStart(3, "0")}`)
    );
  });
  // Two question marks may start a trigraph.
  return `"${characters.join("").replace(/(?<=\?)\?/g, "\\?")}"`;
}

/** One line of comment. Nothing in it can end it, or join the next line to it. */
export function cComment(text: string): string {
  const printable = text.replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return `// ${printable.replace(/(?<=\?)(?=\?)|(?<=\*)(?=\/)|(?<=\/)(?=\*)/g, " ").replace(/\\\s*$/, "\\.")}`;
}

export const isIdentifier = (text: string): boolean => /^[A-Za-z_]\w*$/.test(text);

/** What may follow an underscore in a name. */
export const namePart = (text: string): string => text.replace(/\W/gu, "_") || "_";

/** Gives out names, each once: a second request for one gets a number after it. */
export class Names {
  private readonly taken: Set<string> = new Set();

  claim(wanted: string): string {
    let name = wanted;
    for (let k = 2; this.taken.has(name); k++) name = `${wanted}_${k}`;
    this.taken.add(name);
    return name;
  }
}

/** The fixed C files say `kenaz_` and `KENAZ_`. This is for their text only, never for the user's. */
export const withPrefix = (source: string, prefix: string): string =>
  source.replace(
    /\b(kenaz|KENAZ)_/g,
    (_, word: string) => `${word === "kenaz" ? prefix : prefix.toUpperCase()}_`,
  );

export const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** A braced list. C has no empty ones, so `last` always ends it. */
export const listOf = (items: readonly (string | number)[], last: string = "NULL"): string =>
  `{${[...items, last].join(", ")}}`;
