/** Lines with their columns aligned: numbers to the right, text to the left. */
export function formatTable(rows: readonly (readonly (string | number)[])[]): string {
  const columns = rows[0].map((_, i) => ({
    width: Math.max(...rows.map((row) => String(row[i]).length)),
    numeric: rows.some((row) => typeof row[i] === "number"),
  }));
  const pad = (cell: string | number, i: number): string =>
    columns[i].numeric ? String(cell).padStart(columns[i].width) : String(cell).padEnd(columns[i].width);
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}
