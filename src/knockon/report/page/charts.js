// Draws the charts that filters.py describes, at the width they have on the screen.
"use strict";

const SVG = "http://www.w3.org/2000/svg";
const tip = document.getElementById("tip");

/** Append an element. Text is only ever set as text. */
function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent.namespaceURI === SVG;
  const child = inSvg ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return parent.appendChild(child);
}

function showTip(left, top, fill) {
  tip.replaceChildren();
  fill(tip);
  tip.hidden = false;
  tip.style.left = "0";
  const { width, height } = tip.getBoundingClientRect();
  const room = document.documentElement.clientWidth;
  tip.style.left = `${Math.max(4, left + 14 + width < room ? left + 14 : left - 14 - width)}px`;
  tip.style.top = `${Math.max(4, top - height - 12)}px`;
}

function written(value, digits = 4) {
  if (typeof value !== "number") return value ?? "none";
  const options = Math.abs(value) < 10 ** digits ? { maximumSignificantDigits: digits } : { maximumFractionDigits: 0 };
  return (value || 0).toLocaleString("en-US", options);
}

/** About `count` round numbers that enclose low to high. */
function ticks(low, high, count, least = 0) {
  const rough = Math.max((high - low) / count, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((size) => size * power >= rough * 0.999);
  const first = Math.floor(low / step + 1e-9);
  return Array.from({ length: Math.ceil(high / step - 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

function range(values) {
  const [low = 0, high = 0] = rangeOrNone(values);
  const pad = high - low > 1e-7 * Math.max(Math.abs(high), 1e-9) ? 0 : Math.abs(high) / 10 || 1;
  return [low - pad, high + pad];
}

/** Where each point lies along the x axis, the axis's ends, and its ticks as [place, text]. */
function horizontal(chart, xs, room) {
  if (typeof xs[0] === "string") {
    const every = Math.ceil((xs.length * Math.min(16, Math.max(...xs.map((x) => x.length))) * 7) / room);
    const marks = xs.map((x, i) => [i, x.length > 16 ? `${x.slice(0, 15)}…` : x]).filter(([i]) => i % every === 0);
    return { places: xs.map((_, i) => i), ends: [-0.5, xs.length - 0.5], marks };
  }
  const places = chart.log_x ? xs.map(Math.log10) : xs;
  let ends = range(places);
  if (chart.style === "steps" && xs.length > 1) ends = [ends[0] - 0.5, ends[1] + chart.days - 0.5];
  const whole = xs.every(Number.isInteger) ? 1 : 0;
  const sizes = ((ends[1] - ends[0]) * 130) / room < 1 ? [1, 2, 5] : [1];
  const values = chart.log_x
    ? ticks(...ends, 99, 1).flatMap((power) => sizes.map((size) => size * 10 ** power))
    : ticks(...ends, Math.max(5, room / 70), whole);
  const marks = values.map((value) => [chart.log_x ? Math.log10(value) : value, written(value, 6)]);
  return { places, ends, marks: marks.filter(([at]) => at >= ends[0] - 1e-9 && at <= ends[1] + 1e-9) };
}

function swatch(parent, line) {
  add(parent, "i", { class: line.dashed ? "stroke dashed" : "stroke", style: `--shade:${line.colour}` });
}

function drawLegend(figure, chart) {
  const legend = add(figure, "div", { class: "legend" });
  for (const line of chart.lines) {
    const entry = add(legend, "span");
    swatch(entry, line);
    entry.append(line.name);
  }
  if (!chart.shaded.length) return;
  const entry = add(legend, "span");
  add(entry, "i", { style: "--shade:#e4e6e9" });
  entry.append("Shock");
}

function drawChart(figure) {
  const chart = JSON.parse(figure.querySelector("script").textContent);
  figure.querySelectorAll("svg, .legend").forEach((old) => old.remove());
  const width = figure.clientWidth;
  const height = Math.round(Math.min(330, Math.max(230, width * 0.4)));
  const xs = chart.x ?? chart.lines[0].y.map((_, i) => i * chart.days);
  const extents = chart.lines.flatMap((line) => [line.y, ...(line.band ?? [])].flatMap(rangeOrNone));
  const levels = ticks(...range([chart.level, ...extents]), 7);
  const left = 12 + 7 * Math.max(...levels.map((level) => written(level, 8).length));
  const [right, top, bottom] = [width - 12, 8, height - 38];
  const { places, ends, marks } = horizontal(chart, xs, right - left);
  const x = (place) => left + ((right - left) * (place - ends[0])) / (ends[1] - ends[0]);
  const y = (value) => bottom - ((bottom - top) * (value - levels[0])) / (levels.at(-1) - levels[0]);

  const label = figure.querySelector("figcaption").textContent;
  const svg = add(figure, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label, tabindex: 0 });
  const rule = (x1, y1, x2, y2, stroke) => add(svg, "line", { x1, y1, x2, y2, stroke });
  for (const [first, last] of chart.shaded) {
    const [from, to] = [Math.max(left, x(first)), Math.min(right, x(last))];
    add(svg, "rect", { x: from, y: top, width: Math.max(0, to - from), height: bottom - top, fill: "#1d232b14" });
  }
  for (const level of levels) {
    rule(left, y(level), right, y(level), "#e8ebee");
    add(svg, "text", { x: left - 7, y: y(level) + 4, "text-anchor": "end" }, written(level, 8));
  }
  for (const [place, text] of marks) {
    rule(x(place), bottom, x(place), bottom + 4, "#aab2bc");
    add(svg, "text", { x: x(place), y: bottom + 17, "text-anchor": "middle" }, text);
  }
  add(svg, "text", { x: (left + right) / 2, y: height - 3, "text-anchor": "middle" }, chart.x_label);
  if (chart.level !== null) rule(left, y(chart.level), right, y(chart.level), "#8a939d");
  for (const [place, text] of chart.marks) {
    rule(x(place), top, x(place), bottom, "#5a6572").setAttribute("stroke-dasharray", "2 3");
    add(svg, "text", { transform: `translate(${x(place) - 4},${top + 2}) rotate(-90)`, "text-anchor": "end" }, text);
  }

  const stepped = chart.style === "steps" && xs.length > 1;
  const points = (values) => values.flatMap((value, i) => {
    if (value === null) return [null];
    const at = stepped ? [places[i] - 0.5, places[i] + chart.days - 0.5] : [places[i]];
    return at.map((place) => `${x(place).toFixed(1)},${y(value).toFixed(1)}`);
  });
  const path = (list) => list.map((point, i) => (point ? (list[i - 1] ? "L" : "M") + point : "")).join("");
  for (const { band, colour } of chart.lines.filter((line) => line.band)) {
    const outline = [...points(band[0]), ...points(band[1]).reverse()].filter(Boolean);
    add(svg, "path", { d: path(outline), fill: colour, opacity: 0.2 });
  }
  for (const line of chart.lines) {
    const stroke = { stroke: line.colour, "stroke-width": 2, "stroke-dasharray": line.dashed ? "5 3" : "none" };
    add(svg, "path", { d: path(points(line.y)), fill: "none", "stroke-linejoin": "round", ...stroke });
    if (xs.length > 1 && (chart.style !== "dots" || xs.length > 50)) continue;
    line.y.forEach((value, i) => value === null || add(svg, "circle", { cx: x(places[i]), cy: y(value), r: 3, fill: line.colour }));
  }
  drawLegend(figure, chart);
  followPointer(svg, chart, xs, places.map(x), rule(0, top, 0, bottom, "none"));
}

function dateOf(chart, day) {
  const start = document.body.dataset.startDate;
  if (!start || chart.x_label !== "Day") return "";
  return ` (${new Date(Date.parse(start) + day * 86400000).toISOString().slice(0, 10)})`;
}

function rangeOrNone(values) {
  const known = values.filter((value) => value !== null);
  return known.length ? [Math.min(...known), Math.max(...known)] : [];
}

/** Show the values under the pointer, or at the point that the arrow keys have reached. */
function followPointer(svg, chart, xs, pixels, cursor) {
  let current = -1;
  function show(index, top) {
    current = Math.max(0, Math.min(xs.length - 1, index));
    for (const [name, value] of [["x1", pixels[current]], ["x2", pixels[current]], ["stroke", "#1d232b"]]) {
      cursor.setAttribute(name, value);
    }
    showTip(svg.getBoundingClientRect().left + pixels[current], top, (box) => {
      const mean = chart.days > 1 ? `, mean of up to ${chart.days} days` : "";
      add(box, "div", {}, `${chart.x_label} ${written(xs[current])}${dateOf(chart, xs[current])}${mean} · ${chart.unit}`);
      for (const line of chart.lines) {
        const row = add(box, "div");
        const band = line.band ? ` (${line.band.map((edge) => written(edge[current])).join(" to ")})` : "";
        add(row, "b", {}, written(line.y[current]) + band);
        swatch(row, line);
        row.append(line.name);
      }
    });
  }
  function hide() {
    tip.hidden = true;
    cursor.setAttribute("stroke", "none");
  }
  svg.onpointermove = svg.onpointerdown = (event) => {
    const distances = pixels.map((pixel) => Math.abs(event.clientX - svg.getBoundingClientRect().left - pixel));
    show(distances.indexOf(Math.min(...distances)), event.clientY);
  };
  svg.onpointerleave = (event) => event.pointerType === "touch" || hide();
  svg.onblur = hide;
  svg.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) show(current + step, svg.getBoundingClientRect().top + 90);
  };
}

const widths = new WeakMap();
const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) requestAnimationFrame(() => redraw(target));
});

function redraw(figure) {
  if (!figure.clientWidth || widths.get(figure) === figure.clientWidth) return;
  widths.set(figure, figure.clientWidth);
  drawChart(figure);
}

function drawCharts() {
  resizing.disconnect();
  for (const figure of document.querySelectorAll(".chart")) {
    redraw(figure);
    resizing.observe(figure);
  }
}
