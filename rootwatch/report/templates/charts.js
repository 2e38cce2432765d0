// Draws the charts of rootwatch/report/chart.py as SVG, from the data that gallery.py packs.
const gallery = JSON.parse(document.getElementById("gallery").textContent);
const DAY = 86400000;

function unpack(place) {
  const { origin, step, moves } = gallery.arrays[place];
  let steps = 0;
  return moves.map((move) => (move === null ? null : origin + step * (steps += move)));
}

function shape(parent, name, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function extent(values, padding) {
  const known = values.filter((value) => value !== null);
  const low = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
  const high = known.reduce((a, b) => Math.max(a, b), low);
  const flat = high - low <= 1e-12 * Math.abs(high);
  const margin = flat ? Math.abs(high) / 100 || 1 : padding * (high - low);
  return [low - margin, high + margin];
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function numberTicks([low, high], most) {
  const size = Math.max(-low, high);
  const notation = size >= 1e15 || size < 1e-4 ? "scientific" : size >= 1e5 ? "compact" : "standard";
  const format = new Intl.NumberFormat("en", { notation, maximumSignificantDigits: 10 });
  const values = multiples(roundStep((high - low) / most), low, high);
  return values.map((value) => [value, value ? format.format(value).replaceAll("-", "−") : "0"]);
}

function dateTicks([low, high], width) {
  const tick = (time, letters) => [time / DAY, new Date(time).toISOString().slice(0, letters)];
  const months = (high - low) / 30.44 / (width / 62);
  if (months < 0.6) {
    const step = Math.ceil((high - low) / (width / 95));
    return multiples(step, low, high).map((day) => tick(day * DAY, 10));
  }
  const step = [1, 2, 3, 6].find((count) => count >= months) ?? 12 * roundStep(Math.max(1, months / 15));
  const month = (day) => new Date(day * DAY).getUTCFullYear() * 12 + new Date(day * DAY).getUTCMonth();
  return multiples(step, month(low), month(high))
    .map((count) => tick(new Date(0).setUTCFullYear(0, count), step < 12 ? 7 : 4))
    .filter(([day]) => day >= low);
}

function stroke({ colour, width, dashes }) {
  return { fill: "none", stroke: colour, "stroke-width": width, "stroke-dasharray": dashes.join(" "), "stroke-linejoin": "round" };
}

function marker(svg, style, x, y) {
  if (style.shape === "circles") shape(svg, "circle", { cx: x, cy: y, r: 2.6, fill: style.colour });
  if (style.shape === "squares") shape(svg, "rect", { x: x - 2.4, y: y - 2.4, width: 4.8, height: 4.8, fill: style.colour });
}

function drawLine(svg, line, x, y) {
  const style = gallery.styles[line.style];
  const point = (i, value) => `${x(line.x[i]).toFixed(1)},${y(value).toFixed(1)}`;
  if (style.shape === "bars") {
    const bars = line.y.map((value, i) => `M${point(i, 0)} ${point(i, value)} ${point(i + 1, value)} ${point(i + 1, 0)}Z`);
    shape(svg, "path", { d: bars.join(""), fill: style.colour, stroke: "#fff", "stroke-width": 0.6 });
    return;
  }
  if (line.upper) {
    const edge = (values) => values.map((value, i) => point(i, value));
    const points = [...edge(line.upper), ...edge(line.lower).reverse()].join(" ");
    shape(svg, "polygon", { points, fill: style.colour, opacity: 0.2 });
  }
  const moves = line.y.map((value, i) => (value === null ? "" : (i && line.y[i - 1] !== null ? "L" : "M") + point(i, value)));
  shape(svg, "path", { d: moves.join(""), ...stroke(style) });
  line.y.forEach((value, i) => {
    if (value === null) return;
    const alone = (line.y[i - 1] ?? null) === null && (line.y[i + 1] ?? null) === null; // no line would show it
    if (alone && style.shape === "line") marker(svg, { ...style, shape: "circles" }, x(line.x[i]), y(value));
    else if (alone || line.y.length <= 60) marker(svg, style, x(line.x[i]), y(value));
  });
}

function legend(items) {
  const box = Object.assign(document.createElement("div"), { className: "legend" });
  for (const { label, style } of items.filter((item) => item.label)) {
    const entry = box.appendChild(document.createElement("span"));
    const swatch = shape(entry, "svg", { width: 22, height: 10, "aria-hidden": true });
    shape(swatch, "path", { d: "M0,5H22", ...stroke(gallery.styles[style]) });
    marker(swatch, gallery.styles[style], 11, 5);
    entry.append(label);
  }
  return box;
}

function unpackLine(line) {
  const y = unpack(line.y);
  const edge = (side, sign) => line.spread && unpack(line.spread[side]).map((reach, i) => y[i] + sign * reach);
  return { ...line, x: unpack(line.x), y, lower: edge(0, -1), upper: edge(1, 1) };
}

function limits(chart, lines) {
  const xLimits = chart.xLimits ?? extent(lines.flatMap((line) => line.x), 0.015);
  if (chart.yTicks.length) return [xLimits, extent(chart.yTicks.map(([value]) => value), 0.04)];
  const heights = lines.flatMap((line) => line.y.concat(line.upper ?? [], line.lower ?? []));
  const levels = chart.rules.flatMap((rule) => (rule.axis === "y" ? rule.at : []));
  const [low, high] = extent(heights.concat(levels), 0.05);
  return [xLimits, [gallery.styles[lines[0].style].shape === "bars" ? 0 : low, high]];
}

function drawChart(plot, width, height) {
  const chart = gallery.charts[plot.dataset.chart];
  const lines = chart.lines.map(unpackLine);
  const [xLimits, yLimits] = limits(chart, lines);
  const yTicks = chart.yTicks.length ? chart.yTicks : numberTicks(yLimits, height / 32);
  const left = 24 + 6.6 * Math.max(2, ...yTicks.map(([, label]) => label.length));
  const [right, top, bottom] = [width - 14, 8, height - 34];
  const scale = ([low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);
  const [x, y] = [scale(xLimits, left, right), scale(yLimits, bottom, top)];

  plot.replaceChildren();
  const name = plot.previousElementSibling.textContent;
  const svg = shape(plot, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": name });
  const write = (text, attributes) => shape(svg, "text", { "text-anchor": "middle", ...attributes }, text);
  if (chart.shaded) {
    const [from, to] = chart.shaded.map(x);
    shape(svg, "rect", { x: from, y: top, width: to - from, height: bottom - top, fill: "#0072b2", opacity: 0.08 });
  }
  for (const [from, to] of chart.bridged.map((span) => span.map(x))) {
    shape(svg, "rect", { class: "bridged", x: from, y: top, width: Math.max(to - from, 1.5), height: bottom - top, fill: "#8793a1", opacity: 0.3 });
  }
  for (const [value, label] of yTicks) {
    shape(svg, "path", { d: `M${left},${y(value)}H${right}`, stroke: "#e8ecf0" });
    write(label, { x: left - 5, y: y(value) + 4, "text-anchor": "end" });
  }
  const xTicks = chart.dated ? dateTicks(xLimits, right - left) : numberTicks(xLimits, (right - left) / 38);
  for (const [value, label] of xTicks) {
    shape(svg, "path", { d: `M${x(value)},${bottom}v4`, stroke: "#8793a1" });
    write(label, { x: Math.min(x(value), width - 3.3 * label.length), y: bottom + 16 });
  }
  write(chart.xLabel, { x: (left + right) / 2, y: height - 4 });
  write(chart.yLabel, { transform: `translate(11,${(top + bottom) / 2}) rotate(-90)` });
  for (const line of lines) drawLine(svg, line, x, y);
  shape(svg, "path", { d: `M${left},${bottom}H${right}`, stroke: "#8793a1" });
  for (const rule of chart.rules) {
    const across = (at) => (rule.axis === "x" ? `M${x(at)},${top}V${bottom}` : `M${left},${y(at)}H${right}`);
    shape(svg, "path", { d: rule.at.map(across).join(""), ...stroke(gallery.styles[rule.style]) });
  }
  plot.append(legend([...lines, ...chart.rules]));
}
