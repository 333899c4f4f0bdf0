const ROMAN = ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"];
const byId = (id) => document.getElementById(id);
const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
const unpack = (text, Kind) => new Kind(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);

const [west, south, east, north] = data.frame.bounds;
const lat = unpack(data.lat, Float32Array), lon = unpack(data.lon, Float32Array);
const onMap = (degrees) => degrees - 360 * Math.round((degrees - (west + east) / 2) / 360);
for (const measure of Object.values(data.measures)) {
  measure.curves = unpack(measure.curves, Uint16Array);
  measure.maps = unpack(measure.maps, Float32Array);
  measure.degrees = measure.degrees && unpack(measure.degrees, Uint8Array);
}
const state = { measure: document.querySelector("#map img").dataset.measure, period: 0, site: data.towns.length ? data.sites : 0 };

function showCurve(measure, site) {
  const count = measure.levels.length, lowest = Math.min(...data.poes) / 100;
  const points = measure.levels.map((level, index) => [level, 10 ** (-measure.curves[site * count + index] / 4096)]);
  const last = points.findIndex(([, poe]) => poe < lowest);
  byId("curve").replaceChildren(chart({
    width: 420, height: 340,
    x: { low: measure.levels[0], high: measure.levels[last < 4 ? count - 1 : last], log: measure.logarithmic, label: measure.label },
    y: { low: lowest, high: 1.3, log: true, label: data.words.poe_axis },
    lines: [{ points }],
    guides: data.poes.map((poe, index) => [poe, data.periods[index]]),
  }));
}

function showValues(measure, site) {
  const table = byId("values");
  table.replaceChildren();
  data.periods.forEach((period, index) => {
    const at = site * data.periods.length + index, value = measure.maps[at], row = table.insertRow();
    row.insertCell().textContent = period;
    row.insertCell().textContent = Number.isNaN(value) ? data.words.no_value
      : measure.degrees ? `${ROMAN[measure.degrees[at]]} (${value.toFixed(2)})` : value.toPrecision(3);
    row.style.fontWeight = index === state.period ? "600" : "";
  });
}

function show() {
  const { site } = state, measure = data.measures[state.measure];
  each("#map img", (image) => { image.hidden = image.dataset.measure !== state.measure || +image.dataset.period !== state.period; });
  each("button[data-measure]", (button) => button.setAttribute("aria-pressed", button.dataset.measure === state.measure));
  each("button[data-period]", (button) => button.setAttribute("aria-pressed", +button.dataset.period === state.period));
  const across = (onMap(lon[site]) - west) / (east - west), down = (north - lat[site]) / (north - south);
  const marker = byId("marker");
  marker.hidden = Math.max(Math.abs(across - 0.5), Math.abs(down - 0.5)) > 0.501;
  marker.style.left = `${100 * (data.frame.left + data.frame.width * across)}%`;
  marker.style.top = `${100 * (data.frame.top + data.frame.height * down)}%`;
  const degrees = (value) => `${Number(value.toFixed(4))}°`;
  byId("place").textContent = `${data.towns[site - data.sites] || data.words.site}: ${degrees(lon[site])}, ${degrees(lat[site])}`;
  showCurve(measure, site);
  showValues(measure, site);
}

byId("map").addEventListener("click", (event) => {
  const box = byId("map").getBoundingClientRect(), { frame } = data;
  const across = ((event.clientX - box.left) / box.width - frame.left) / frame.width;
  const down = ((event.clientY - box.top) / box.height - frame.top) / frame.height;
  if (Math.max(Math.abs(across - 0.5), Math.abs(down - 0.5)) > 0.52) return;
  const x = west + across * (east - west), y = north - down * (north - south), shrink = Math.cos((y * Math.PI) / 180);
  let nearest = Infinity;
  for (let site = 0; site < lon.length; site++) {
    const distance = Math.hypot((onMap(lon[site]) - x) * shrink, lat[site] - y);
    if (distance <= nearest) [nearest, state.site] = [distance, site];
  }
  show();
});
each("button[data-measure]", (button) => button.addEventListener("click", () => { state.measure = button.dataset.measure; show(); }));
each("button[data-period]", (button) => button.addEventListener("click", () => { state.period = +button.dataset.period; show(); }));
each("button[data-town]", (button) => button.addEventListener("click", () => {
  state.site = data.sites + Number(button.dataset.town);
  show();
  byId("maps").scrollIntoView();
}));

each("figure[data-recurrence]", (figure) => {
  const { scale, line, observed } = data.recurrence[figure.dataset.recurrence];
  const all = [...line, ...observed], rates = [line[0][1], line[52][1], ...observed.map((point) => point[1])].filter((rate) => rate > 0);
  if (!rates.length) return;
  figure.append(chart({
    width: 300, height: 220,
    x: { low: line[0][0] - 0.1, high: Math.max(...all.map((point) => point[0])) + 0.1, label: scale },
    y: { low: Math.min(...rates) / 3, high: Math.max(...rates) * 2, log: true, label: data.words.rate_axis },
    lines: [{ points: line }],
    points: observed,
  }));
});
show();
