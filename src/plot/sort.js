for (const heading of document.querySelectorAll("table.sortable th")) {
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const compare = (left, right) => left.dataset.key && right.dataset.key
      ? left.dataset.key - right.dataset.key
      : left.textContent.localeCompare(right.textContent, "en", { numeric: true });
    const column = heading.cellIndex;
    body.append(...[...body.rows].sort((left, right) => sign * compare(left.cells[column], right.cells[column])));
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  });
}
