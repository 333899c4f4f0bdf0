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
const state = {
  measure: document.querySelector("#map img").dataset.measure, period: "0", statistic: "0",
  site: data.towns.length ? data.sites : 0,
};
const CHOICES = ["measure", "period", "statistic"];
// Arrays run over statistics, then places, then levels or return periods.
const mapIndex = (statistic, period) => (statistic * lon.length + state.site) * data.periods.length + period;

function showCurve(measure) {
  const count = measure.levels.length, lowest = Math.min(...data.poes) / 100;
  const lines = data.statistics.map((_, statistic) => ({
    points: measure.levels.map((level, index) => [level, 10 ** (-measure.curves[(statistic * lon.length + state.site) * count + index] / 4096)]),
    style: statistic ? "stroke-width: 1; stroke-dasharray: 5 3" : "",
  }));
  const last = measure.levels.findIndex((_, index) => lines.every((line) => line.points[index][1] < lowest));
  byId("curve").replaceChildren(chart({
    width: 420, height: 320,
    x: { low: measure.levels[0], high: measure.levels[last < 4 ? count - 1 : last], log: measure.logarithmic, label: measure.label },
    y: { low: lowest, high: 1.3, log: true, label: data.words.poe_axis },
    lines,
    guides: data.poes.map((poe, index) => [poe, data.periods[index]]),
  }));
}

function showValues(measure) {
  const table = byId("values");
  table.replaceChildren();
  if (data.statistics.length > 1) table.insertRow().append(...["", ...data.statistics].map((textContent) => Object.assign(document.createElement("th"), { textContent })));
  data.periods.forEach((label, period) => {
    const row = table.insertRow();
    row.insertCell().textContent = label;
    data.statistics.forEach((_, statistic) => {
      const at = mapIndex(statistic, period), value = measure.maps[at];
      row.insertCell().textContent = Number.isNaN(value) ? data.words.no_value
        : measure.degrees ? `${ROMAN[measure.degrees[at]]} (${value.toFixed(2)})` : value.toPrecision(3);
    });
    row.style.fontWeight = period === +state.period ? "600" : "";
  });
}

function showSpectrum() {
  const spectral = Object.values(data.measures).filter((measure) => measure.period !== null).sort((a, b) => a.period - b.period);
  const lines = data.periods.map((_, period) => ({
    points: spectral.map((measure) => [measure.period, measure.maps[mapIndex(+state.statistic, period)]]).filter(([, value]) => value > 0),
    style: period === +state.period ? "" : "stroke-width: 1; stroke: #8a94a0",
  }));
  byId("spectrum").replaceChildren(chart({
    width: 420, height: 240,
    x: { low: 0, high: spectral.at(-1).period, label: data.words.period_axis },
    y: { low: 0, high: 1.08 * Math.max(0.001, ...lines.flatMap((line) => line.points.map(([, value]) => value))), label: data.words.spectrum_axis },
    lines,
    points: lines[+state.period].points,
  }));
}

function show() {
  const { site } = state, measure = data.measures[state.measure];
  each("#map img", (image) => { image.hidden = CHOICES.some((key) => image.dataset[key] !== state[key]); });
  for (const key of CHOICES) each(`button[data-${key}]`, (button) => button.setAttribute("aria-pressed", button.dataset[key] === state[key]));
  const across = (onMap(lon[site]) - west) / (east - west), down = (north - lat[site]) / (north - south);
  const marker = byId("marker");
  marker.hidden = Math.max(Math.abs(across - 0.5), Math.abs(down - 0.5)) > 0.501;
  marker.style.left = `${100 * (data.frame.left + data.frame.width * across)}%`;
  marker.style.top = `${100 * (data.frame.top + data.frame.height * down)}%`;
  const degrees = (value) => `${Number(value.toFixed(4))}°`;
  byId("place").textContent = `${data.towns[site - data.sites] || data.words.site}: ${degrees(lon[site])}, ${degrees(lat[site])}`;
  showCurve(measure);
  showValues(measure);
  if (byId("spectrum")) showSpectrum();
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
for (const key of CHOICES) each(`button[data-${key}]`, (button) => button.addEventListener("click", () => { state[key] = button.dataset[key]; show(); }));
each("button[data-town]", (button) => button.addEventListener("click", () => {
  state.site = data.sites + Number(button.dataset.town);
  show();
  byId("maps").scrollIntoView();
}));

show();
