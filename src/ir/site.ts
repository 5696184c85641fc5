// Where the user wrote a statement. A site is the `file:line` of the operation. If that stands in a function of
// the user's own, a line break and the `file:line` of the outermost call follow.

export const siteOf = (line: string, caller?: string): string =>
  caller && caller !== line ? `${line}\n${caller}` : line;

/** The line of the operation itself, as errors and profiles give it. */
export const lineOf = (site: string): string => site.split("\n")[0];

/** For `explain`. A helper may be called from many places, so its caller comes first. */
export const describeSite = (site: string): string => site.split("\n").reverse().join(", through ");
