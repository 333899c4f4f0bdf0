document.querySelectorAll("figure[data-recurrence]").forEach((figure) => {
  const { scale, line, observed } = data.recurrence[figure.dataset.recurrence];
  const all = [...line, ...observed], rates = [line[0][1], line[52][1], ...observed.map((point) => point[1])].filter((rate) => rate > 0);
  if (!rates.length) return;
  figure.append(chart({
    width: 300, height: 220,
    x: { low: line[0][0] - 0.1, high: Math.max(...all.map((point) => point[0])) + 0.1, label: scale },
    y: { low: Math.min(...rates) / 3, high: Math.max(...rates) * 2, log: true, label: data.rate_axis },
    lines: [{ points: line }],
    points: observed,
  }));
});
