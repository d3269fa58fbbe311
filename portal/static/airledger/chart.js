// Draws totals, past or projected: one panel for each window, on a shared axis of months or days.

const chart = JSON.parse(document.getElementById("chart-data")?.textContent ?? "null");
const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

function edgeColor(standing) {
  if (standing === "exceeded" || standing === "passing" || standing === "projected_over") return token("bad");
  return token("accent");
}

function fillColor(standing) {
  if (standing?.startsWith("projected")) return token(standing === "projected" ? "accent-wash" : "bad-wash");
  return standing === "incomplete" || standing === "in_progress" ? token("surface") : edgeColor(standing);
}

function traces(panel, axis) {
  const marker = { color: panel.standings.map(fillColor), line: { color: panel.standings.map(edgeColor), width: 1.5 } };
  const shared = { x: chart.labels, yaxis: axis, hovertemplate: "%{customdata}<extra></extra>" };
  const values = { ...shared, y: panel.values, customdata: panel.texts, showlegend: false };
  const symbol = panel.standings.map((standing) => (edgeColor(standing) === token("bad") ? "diamond" : "circle"));
  const line = { ...values, mode: "lines+markers", line: { color: token("accent"), width: 2 }, marker: { ...marker, size: 8, symbol } };
  const opacity = panel.standings.map((standing) => (fillColor(standing) === token("surface") ? 0.4 : 1));
  const layer = (source, index) => ({
    x: chart.labels, yaxis: axis, y: source.values, name: source.name, type: "bar", hovertemplate: "%{y:.4~g}",
    marker: { color: token(`series-${index + 1}`), opacity, line: { color: token("surface"), width: 1 } },
  });
  return [
    { x: chart.labels, yaxis: axis, showlegend: false, y: panel.limits, mode: "lines", hoverinfo: "skip",
      line: { color: token("bad"), width: 1.5, dash: "dash", shape: "hvh" } },
    ...(panel.stack?.map(layer) ?? [panel.bars ? { ...values, type: "bar", marker } : line]),
  ];
}

// As many months or days to a label as keep the labels apart.
const tickStep = () => Math.ceil(chart.labels.length / Math.floor(document.getElementById("chart").clientWidth / 90));

if (chart) {
  const count = chart.panels.length;
  const layout = {
    margin: { l: 44, r: 8, t: 26, b: 30 },
    font: { family: token("font"), size: 12, color: token("muted") },
    showlegend: chart.panels.some((panel) => panel.stack),
    legend: { orientation: "h", y: -0.08, traceorder: "normal", itemclick: false, itemdoubleclick: false },
    barmode: "stack",
    dragmode: false,
    bargap: 0.35,
    hovermode: "x",
    hoverlabel: { bgcolor: token("ink"), bordercolor: token("ink"), font: { color: token("surface") } },
    xaxis: { type: "category", dtick: tickStep(), showgrid: false, fixedrange: true, anchor: "free", position: 0, tickangle: 0 },
    annotations: [],
  };
  const data = chart.panels.flatMap((panel, index) => {
    const suffix = index ? index + 1 : "";
    const top = 1 - index / count;
    const domain = [top - 1 / count + (index < count - 1 ? 0.1 : 0), top];
    layout[`yaxis${suffix}`] = { domain, rangemode: "tozero", gridcolor: token("line"), zerolinecolor: token("line"), fixedrange: true };
    layout.annotations.push({
      text: `${panel.title}, ${chart.unit}`, xref: "paper", yref: "paper", x: 0, y: top,
      xanchor: "left", yanchor: "bottom", showarrow: false, font: { color: token("ink") },
    });
    return traces(panel, `y${suffix}`);
  });
  if (chart.projected_from !== undefined) {
    const x0 = chart.projected_from - 0.5;
    const fillcolor = token("page");
    layout.shapes = [{ type: "rect", layer: "below", x0, x1: chart.labels.length - 0.5, yref: "paper", y0: 0, y1: 1, fillcolor, line: { width: 0 } }];
    layout.annotations.push({ text: "Projected", xref: "paper", yref: "paper", x: 1, y: 1, xanchor: "right", yanchor: "bottom", showarrow: false });
  }
  Plotly.newPlot("chart", data, layout, { displayModeBar: false, responsive: true });
  window.addEventListener("resize", () => Plotly.relayout("chart", { "xaxis.dtick": tickStep() }));
}
