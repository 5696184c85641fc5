const MOST_SHOWN = 100;

function showList(items: ArrayLike<unknown>): string {
  const shown = Array.from({ length: Math.min(items.length, MOST_SHOWN) }, (_, i) => show(items[i]));
  if (items.length > MOST_SHOWN) shown.push(`… ${items.length - MOST_SHOWN} more`);
  return `[${shown.join(", ")}]`;
}

/** Writes an argument or a result for a failure's message. */
export function show(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0" : String(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return showList(value as ArrayLike<unknown>);
  const fields = Object.entries(value).map(([name, field]) => `${name}: ${show(field)}`);
  return `{ ${fields.join(", ")} }`;
}
