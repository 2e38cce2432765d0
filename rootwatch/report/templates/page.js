// Filtering, sorting, following links and coming back, and drawing charts when they are shown.
const table = document.getElementById("series");
const rows = [...table.tBodies[0].rows];
const sections = [...document.querySelectorAll("details")];
const [search, verdict, unfold] = ["search", "verdict", "unfold"].map((id) => document.getElementById(id));

// Lower case, without accents, and with a space for any separator.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ");
const names = new Map(rows.map((row) => [row, plain(`${row.querySelector("a").textContent} ${row.dataset.id}`)]));

function filter() {
  const wanted = plain(search.value).split(" ");
  const matches = (row) =>
    wanted.every((word) => names.get(row).includes(word)) && ["", row.dataset.verdict].includes(verdict.value);
  const shown = new Set(rows.filter(matches).map((row) => row.dataset.series));
  for (const part of document.querySelectorAll("[data-series]")) part.hidden = !shown.has(part.dataset.series);
  document.getElementById("shown").value = shown.size < rows.length ? `Showing ${shown.size} of ${rows.length} series.` : "";
  drawOpen();
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const numeric = heading.matches(".number");
  const compare = numeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
  const keyed = rows.map((row) => {
    const cell = row.cells[heading.cellIndex];
    const key = cell.dataset.key ?? cell.textContent;
    return { row, key, last: key ? numeric && row.matches(".doubtful") : 2 }; // a caveat is not ranked
  });
  keyed.sort((a, b) => a.last - b.last || sign * compare(a.key, b.key));
  table.tBodies[0].append(...keyed.map(({ row }) => row));
}

let openedForPrint = null;

function drawOpen() {
  const plots = [...document.querySelectorAll(".series[open]:not([hidden]) .plot")].filter(
    (plot) => plot.closest("details").open,
  );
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
  const target = document.getElementById(hash.slice(1));
  if (!target?.matches("details")) return;
  for (let part = target; part; part = part.parentElement.closest("details")) {
    part.hidden = false;
    part.open = true;
  }
  drawOpen();
  target.scrollIntoView();
}

// Each entry of the browser's history keeps the page as it was, so that its place still fits.
function remember() {
  const open = sections.flatMap((section, at) => (section.open ? [at] : []));
  history.replaceState({ search: search.value, verdict: verdict.value, open, top: scrollY }, "");
}

function arrive() {
  const { state } = history;
  if (!state) return reveal(location.hash);
  [search.value, verdict.value] = [state.search, state.verdict];
  const open = new Set(state.open);
  sections.forEach((section, at) => (section.open = open.has(at)));
  filter();
  document.getElementById(location.hash.slice(1))?.closest(".series")?.removeAttribute("hidden");
  drawOpen();
  scrollTo(0, state.top);
}

// One redraw for all the sections that open or close together, as they do around printing.
let pendingDraw, pendingNote;
function drawSoon() {
  cancelAnimationFrame(pendingDraw);
  pendingDraw = requestAnimationFrame(drawOpen);
}

function rememberSoon() {
  clearTimeout(pendingNote);
  pendingNote = setTimeout(() => openedForPrint || remember(), 200);
}

search.addEventListener("input", filter);
verdict.addEventListener("change", filter);
unfold.addEventListener("change", () => document.querySelectorAll(".fold").forEach((fold) => (fold.open = unfold.checked)));
for (const heading of table.tHead.querySelectorAll("th")) heading.addEventListener("click", () => sortBy(heading));
for (const kind of ["input", "toggle", "scroll"]) document.addEventListener(kind, rememberSoon, true);
document.addEventListener("toggle", drawSoon, true);
addEventListener("resize", drawSoon);
addEventListener("pagehide", remember);
addEventListener("popstate", arrive);
addEventListener("click", ({ target }) => {
  const hash = target.closest("a")?.hash;
  if (hash) remember();
  if (hash === location.hash) reveal(hash);
});
addEventListener("beforeprint", () => {
  openedForPrint ??= sections.filter((section) => !section.open && !section.matches(".fold"));
  for (const section of openedForPrint) section.open = true;
  drawOpen();
});
addEventListener("afterprint", () => {
  for (const section of openedForPrint ?? []) section.open = false;
  openedForPrint = null;
  drawSoon();
});
history.scrollRestoration = "manual";
filter();
arrive();
