// Sorts a table by the column whose heading is clicked. Empty cells go last.

/** @type {(a: string, b: string) => number} */
const compare = (a, b) => {
  const difference = Number(a) - Number(b);
  return Number.isNaN(difference) ? a.localeCompare(b, "en", { numeric: true }) : difference;
};

/** @type {(table: HTMLTableElement, heading: HTMLTableCellElement) => void} */
const sortBy = (table, heading) => {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of table.querySelectorAll("th")) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const body = table.tBodies[0];
  const rows = Array.from(body.rows, (row) => ({ row, text: row.cells[heading.cellIndex].textContent ?? "" }));
  rows.sort((a, b) => Number(a.text === "") - Number(b.text === "") || sign * compare(a.text, b.text));
  for (const { row } of rows) body.append(row);
};

for (const table of document.querySelectorAll("table")) {
  for (const heading of table.querySelectorAll("th")) {
    heading.addEventListener("click", () => sortBy(table, heading));
  }
}
