// Sorting, filtering and paging. Rows past the first page wait in a <template>, where they cost no layout.

const MORE_ROWS = 200;
const PRINTED_ROWS = 100;
const collator = new Intl.Collator(undefined, { numeric: true });

function readCell(cell) {
  return { text: cell.textContent, value: cell.dataset.v };
}

function compareCells(numeric, direction) {
  const key = numeric ? (cell) => Number(cell.value) : (cell) => cell.text;
  const empty = (cell) => (numeric ? cell.value === undefined : cell.text === "");
  return (a, b) => {
    if (empty(a) || empty(b)) return empty(a) - empty(b);
    return direction * (numeric ? key(a) - key(b) : collator.compare(key(a), key(b)));
  };
}

function setUpTable(block) {
  const body = block.querySelector("tbody");
  const headers = [...block.querySelectorAll("th")];
  const columns = headers.map((header) => ({
    text: header.textContent,
    numeric: header.classList.contains("n"),
    prose: header.dataset.kind === "prose",
  }));
  const rows = [...body.rows, ...block.querySelector("template").content.children].map((element) => {
    const cells = Array.from(element.cells, readCell);
    return { element, cells, words: cells.map((cell) => cell.text).join("\n").toLowerCase() };
  });
  const search = block.querySelector("input[type=search]");
  const menus = [...block.querySelectorAll("select")];
  const more = block.querySelector(".more");
  const page = body.rows.length;
  let limit = page;
  let matching = rows;

  function show(count) {
    const shown = document.createDocumentFragment();
    for (const row of matching.slice(0, count)) shown.append(row.element);
    body.replaceChildren(shown);
    const [visible, found, all] = [body.rows.length, matching.length, rows.length].map((n) => n.toLocaleString("en"));
    const total = found === all ? `${all} rows` : `${found} matching, out of ${all} rows`;
    block.querySelector(".count").textContent = visible === all ? "" : visible === found ? total : `${visible} of ${total}`;
    more.hidden = count >= matching.length;
  }

  function filter() {
    const words = search ? search.value.toLowerCase().split(/\s+/) : [];
    const chosen = menus.filter((menu) => menu.selectedIndex > 0);
    matching = rows.filter(
      (row) =>
        words.every((word) => row.words.includes(word)) &&
        chosen.every((menu) => row.cells[menu.dataset.column].text === menu.value),
    );
    show(limit);
  }

  headers.forEach((header, i) => {
    header.querySelector("button")?.addEventListener("click", () => {
      const ascending = header.getAttribute("aria-sort") !== "ascending";
      for (const other of headers) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
      const compare = compareCells(columns[i].numeric, ascending ? 1 : -1);
      rows.sort((a, b) => compare(a.cells[i], b.cells[i]));
      filter();
    });
  });
  search?.addEventListener("input", filter);
  for (const menu of menus) menu.addEventListener("change", filter);
  more.onclick = () => show((limit += MORE_ROWS));
  addEventListener("beforeprint", () => show(Math.max(limit, PRINTED_ROWS)));
  addEventListener("afterprint", () => show(limit));

  const exported = (cells) => cells.filter((_, i) => headers[i].dataset.kind !== "design");
  for (const [format, write] of Object.entries({ csv: saveCsv, latex: saveLatex })) {
    block.querySelector(`[data-export=${format}]`).onclick = () =>
      write(block.dataset.name, exported(columns), matching.map((row) => exported(row.cells)));
  }
  if (page < rows.length) show(limit);
}
