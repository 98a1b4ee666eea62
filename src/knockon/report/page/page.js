// Picking a region, sorting tables, and the map's measures and tips.

const picker = document.getElementById("region");

/** Show one region, or all of them for "". */
function pick(region) {
  picker.value = region;
  for (const place of document.querySelectorAll(".by-region")) {
    const view = [...place.querySelectorAll("template")].find((template) => template.dataset.for === region);
    place.querySelector(".overall").hidden = Boolean(view);
    place.querySelector(".regional").replaceChildren(view ? view.content.cloneNode(true) : "");
  }
  for (const element of document.querySelectorAll("[data-region]")) {
    element.classList.toggle("on", element.dataset.region === region);
  }
  for (const row of document.querySelectorAll(".long tr.on")) {
    const box = row.closest(".scroll");
    const below = row.getBoundingClientRect().top - box.getBoundingClientRect().top;
    if (below < 0 || below > box.clientHeight - row.offsetHeight) box.scrollTop += below - box.clientHeight / 2;
  }
  drawCharts();
}

/** Numbers largest first and text from A, then the reverse. Empty cells stay last. */
function sortBy(heading) {
  const numeric = heading.classList.contains("number");
  const sorted = heading.getAttribute("aria-sort");
  const rising = sorted ? sorted === "descending" : !numeric;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const keyed = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: numeric ? Number(cell.dataset.v) : cell.textContent };
  });
  const compare = numeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
  keyed.sort((a, b) => Number.isNaN(a.key) - Number.isNaN(b.key) || (rising ? 1 : -1) * compare(a.key, b.key));
  body.append(...keyed.map(({ row }) => row));
}

function showMeasure(button) {
  const map = button.closest(".map");
  const measure = Number(button.dataset.measure);
  map.querySelectorAll("button").forEach((other) => other.setAttribute("aria-pressed", other === button));
  map.querySelectorAll(".legend").forEach((legend, i) => (legend.hidden = i !== measure));
  for (const country of map.querySelectorAll("[data-colours]")) {
    const colours = country.dataset.colours.split(" ");
    country.classList.remove(...colours);
    country.classList.add(colours[measure]);
  }
}

document.addEventListener("click", ({ target }) => {
  const region = target.closest("[data-region]")?.dataset.region;
  if (target.closest("th")) sortBy(target.closest("th"));
  else if (target.closest("[data-measure]")) showMeasure(target);
  else if (region && picker) pick(region === picker.value ? "" : region);
});
document.addEventListener("pointermove", ({ target, clientX, clientY }) => {
  if (target.dataset?.tip) showTip(clientX, clientY, (box) => box.append(target.dataset.tip));
  else if (!target.closest?.(".chart svg")) tip.hidden = true;
});
document.addEventListener("scroll", () => (tip.hidden = true));
picker?.addEventListener("change", () => pick(picker.value));
if (picker) pick(picker.value);
else drawCharts();
