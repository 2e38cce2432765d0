// Filtering, sorting, and drawing a series' charts when it is opened or printed.
const table = document.getElementById("series");
const rows = [...table.tBodies[0].rows];
const sections = [...document.querySelectorAll("details")];
const [search, verdict] = ["search", "verdict"].map((id) => document.getElementById(id));

function filter() {
  const wanted = search.value.trim().toLowerCase();
  const matches = (row) =>
    row.cells[0].textContent.toLowerCase().includes(wanted) && ["", row.dataset.verdict].includes(verdict.value);
  const shown = new Set(rows.filter(matches).map((row) => row.dataset.series));
  for (const part of document.querySelectorAll("[data-series]")) part.hidden = !shown.has(part.dataset.series);
  document.getElementById("shown").value = shown.size < rows.length ? `Showing ${shown.size} of ${rows.length} series.` : "";
  drawOpen();
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = heading.matches(".number") ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
  const keyed = rows.map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: cell.dataset.key ?? cell.textContent };
  });
  keyed.sort((a, b) => !a.key - !b.key || sign * compare(a.key, b.key)); // empty cells go last
  table.tBodies[0].append(...keyed.map(({ row }) => row));
}

let openedForPrint = null;

function drawOpen() {
  const plots = [...document.querySelectorAll("details[open]:not([hidden]) .plot")];
  const sizes = plots.map((plot) => {
    const small = plot.closest(".small");
    if (openedForPrint) return small ? [260, 125] : [390, 165];
    return [Math.max(200, plot.clientWidth), small ? 160 : 215];
  });
  plots.forEach((plot, i) => {
    if (plot.dataset.size === String(sizes[i])) return;
    plot.dataset.size = sizes[i];
    drawChart(plot, ...sizes[i]);
  });
}

function reveal(hash) {
  const section = sections.find(({ id }) => `#${id}` === hash);
  if (!section) return;
  section.hidden = false;
  section.open = true;
  drawOpen();
  section.scrollIntoView();
}

search.addEventListener("input", filter);
verdict.addEventListener("change", filter);
for (const heading of table.tHead.rows[0].cells) heading.addEventListener("click", () => sortBy(heading));
// One redraw for all the sections that open or close together, as they do around printing.
let pending;
function drawSoon() {
  cancelAnimationFrame(pending);
  pending = requestAnimationFrame(drawOpen);
}
document.addEventListener("toggle", drawSoon, true);
addEventListener("resize", drawSoon);
addEventListener("click", ({ target }) => reveal(target.closest("a")?.hash));
addEventListener("beforeprint", () => {
  openedForPrint ??= sections.filter((section) => !section.open);
  for (const section of openedForPrint) section.open = true;
  drawOpen();
});
addEventListener("afterprint", () => {
  for (const section of openedForPrint ?? []) section.open = false;
  openedForPrint = null;
  drawSoon();
});
filter();
reveal(location.hash);
