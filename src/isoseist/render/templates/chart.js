function shape(parent, tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  parent.append(node);
  return node;
}

const short = (value) => String(Number(value.toPrecision(4)));

function ticksOf({ low, high, log }) {
  const ticks = [];
  if (log) {
    const decades = Math.log10(high / low);
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high) + 1e-9; power += decades > 8 ? 2 : 1) {
      for (const factor of decades < 2.5 ? [1, 2, 5] : [1]) ticks.push(factor * 10 ** power);
    }
  } else {
    const decade = 10 ** Math.floor(Math.log10((high - low) / 8));
    const step = decade * [1, 2, 5, 10].find((factor) => (high - low) / (factor * decade) <= 9);
    for (let index = Math.ceil(low / step); index * step <= high + 1e-9; index++) ticks.push(index * step);
  }
  return ticks.filter((tick) => tick >= low - 1e-9 * Math.abs(low) && tick <= high + 1e-9 * Math.abs(high));
}

// Axes are {low, high, log, label}. Lines are {points, style}; points are [x, y, error of y]; guides are [y, label].
function chart({ width, height, x, y, lines = [], points = [], guides = [] }) {
  const left = 62, top = 8, across = width - left - 12, down = height - top - 38;
  if (!(x.high > x.low)) x = { ...x, low: x.low / 2, high: x.low * 2 };
  const share = (axis, value) =>
    axis.log ? Math.log(Math.max(value, axis.low / 1e3) / axis.low) / Math.log(axis.high / axis.low)
             : (value - axis.low) / (axis.high - axis.low);
  const px = (value) => across * share(x, value), py = (value) => down * (1 - share(y, value));
  const svg = shape(document.createDocumentFragment(), "svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  shape(svg, "title", {}, `${y.label}; ${x.label}`);
  // An inner svg clips what leaves the frame.
  const plot = shape(svg, "svg", { x: left, y: top, width: across, height: down, style: `width: ${across}px` });
  for (const tick of ticksOf(x)) {
    shape(plot, "line", { class: "grid", x1: px(tick), x2: px(tick), y1: 0, y2: down });
    shape(svg, "text", { x: left + px(tick), y: top + down + 14, "text-anchor": "middle" }, short(tick));
  }
  for (const tick of ticksOf(y)) {
    shape(plot, "line", { class: "grid", x1: 0, x2: across, y1: py(tick), y2: py(tick) });
    const label = y.log && tick < 1e-4 * 0.99 ? tick.toExponential(0) : short(tick);
    shape(svg, "text", { x: left - 5, y: top + py(tick) + 4, "text-anchor": "end" }, label);
  }
  for (const [level, label] of guides) {
    shape(plot, "line", { class: "guide", x1: 0, x2: across, y1: py(level), y2: py(level) });
    shape(plot, "text", { x: 4, y: py(level) - 3 }, label);
  }
  for (const line of lines) {
    const path = line.points.map(([u, v]) => `${px(u).toFixed(1)},${py(v).toFixed(1)}`).join(" ");
    shape(plot, "polyline", { class: "line", points: path, style: line.style ?? "" });
  }
  for (const [u, v, error = 0] of points) {
    shape(plot, "line", { class: "point", x1: px(u), x2: px(u), y1: py(v - error), y2: py(v + error), opacity: 0.4 });
    shape(plot, "circle", { class: "point", cx: px(u), cy: py(v), r: 2.2 });
  }
  shape(svg, "rect", { class: "frame", x: left, y: top, width: across, height: down });
  shape(svg, "text", { x: left + across / 2, y: height - 5, "text-anchor": "middle" }, x.label);
  shape(svg, "text", { transform: `translate(11 ${top + down / 2}) rotate(-90)`, "text-anchor": "middle" }, y.label);
  return svg;
}
