// Draws each monitor's chart, and fetches it again for every new span of time.
// The axis counts elapsed seconds. The server writes all labels, so they follow the facility's clock.

const color = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const controls = document.querySelector(".view");
const isTouched = matchMedia("(pointer: coarse)").matches;

// In the order in which they are drawn.
const LINES = {
  idle: { color: "series-7", width: 1, symbol: "diamond" },
  invalid: { color: "series-5", width: 0, symbol: "x" },
  readings: { color: "accent", width: 1.25, symbol: "circle" },
  range: { color: "bad", width: 1.5, dash: "dash" },
  sparse: { color: "warn", width: 2.5, dash: "2px,2px" },
  average: { color: "ink", width: 2 },
};
const LANES = {
  running: { color: "series-4", shape: "" },
  assumed: { color: "series-7", shape: "\\" },
  bypass: { color: "series-3", shape: "|", shades: true },
  excursion: { color: "bad", shape: "/", shades: true },
  gap: { color: "warn", shape: ".", shades: true },
  unaveraged: { color: "muted", shape: "-" },
  invalid: { color: "series-5", shape: "x", shades: true },
};
const SIZE = { values: 280, lane: 22, top: 8, bottom: 44, left: 78, right: 12, thinnestBand: 3 };

// The points of each unbroken piece of a line, by index.
function piecesOf(line) {
  const pieces = [[]];
  line.x.forEach((x, index) => (x === null ? pieces.push([]) : pieces.at(-1).push(index)));
  return pieces.filter((piece) => piece.length);
}

// Points are marked where they stand apart, and on a piece too short to show as a line.
function markerSizes(line, style, pixel) {
  const sizes = line.x.map(() => 0);
  const pieces = piecesOf(line);
  for (const piece of pieces) {
    const pixels = (line.x[piece.at(-1)] - line.x[piece[0]]) / pixel;
    const standsApart = style.symbol && (piece.length === 1 ? pieces.length < 100 : pixels / (piece.length - 1) > 8);
    for (const index of piece) sizes[index] = standsApart || !style.width ? 6 : pixels < 3 ? 3.5 : 0;
  }
  return sizes;
}

function lineTrace(line, pixel) {
  const style = LINES[line.kind];
  return {
    x: line.x, y: line.y, hovertext: line.text, hoverinfo: "text", yaxis: "y2", meta: line.kind, cliponaxis: false,
    mode: style.width ? "lines+markers" : "markers",
    line: { color: color(style.color), width: style.width, dash: style.dash, simplify: false },
    marker: { symbol: style.symbol ?? "square", size: markerSizes(line, style, pixel), color: color(style.color), opacity: 1, line: { width: 0 } },
  };
}

function laneTraces(lane, row, pixel) {
  const style = LANES[lane.kind];
  const lengths = lane.bands.map(([start, end]) => Math.max(end - start, SIZE.thinnestBand * pixel));
  const bars = {
    type: "bar", orientation: "h", x: lengths, meta: lane.kind,
    base: lane.bands.map(([start, end], index) => (start + end - lengths[index]) / 2),
  };
  const pattern = { shape: style.shape, size: 6, solidity: 0.3, fgopacity: 1 };
  const inLane = {
    ...bars, yaxis: "y3", y: lengths.map(() => row), width: 0.7, customdata: lane.bands, hoverinfo: "text",
    hovertext: lane.bands.map((band) => band[2]),
    marker: { color: color(style.color), pattern: { ...pattern, bgcolor: color(style.color), fgcolor: color("surface") }, line: { color: color(style.color), width: style.shape ? 1 : 0 } },
  };
  const behindValues = {
    ...bars, y: lengths.map(() => 0), width: 1, hoverinfo: "skip", opacity: 0.14,
    // Its lane has the pattern. Here one would drown the readings, and break up a thin band.
    marker: { color: color(style.color) },
  };
  return style.shades ? [inLane, behindValues] : [inLane];
}

function layoutOf(data, width) {
  const lanes = data.lanes.length * SIZE.lane;
  const inner = SIZE.values + lanes + 8;
  const values = [1 - SIZE.values / inner, 1];
  const ticks = data.ticks[width < 700 ? "narrow" : "wide"];
  const fixed = { fixedrange: true, zeroline: false, showgrid: false };
  const isEmpty = !data.lines.some((line) => line.kind !== "range");
  return {
    width, height: inner + SIZE.top + SIZE.bottom,
    margin: { l: SIZE.left, r: SIZE.right, t: SIZE.top, b: SIZE.bottom },
    font: { family: color("font"), size: 12, color: color("muted") },
    showlegend: false, barmode: "overlay", hovermode: "closest", hoverdistance: 30,
    // A finger that drags across the chart means to scroll the page.
    dragmode: controls && !isTouched ? "zoom" : false,
    hoverlabel: { bgcolor: color("ink"), bordercolor: color("ink"), font: { color: color("surface") }, align: "left" },
    xaxis: {
      type: "linear", range: [...data.span], fixedrange: !controls || isTouched, anchor: "free", position: 0, zeroline: false,
      tickvals: ticks.map((tick) => tick[0]), ticktext: ticks.map((tick) => tick[1]), tickangle: 0, ticks: "outside",
      tickcolor: color("line"), gridcolor: color("line"), ticklabeloverflow: "hide past div",
    },
    yaxis: { ...fixed, domain: values, range: [-0.5, 0.5], visible: false },
    yaxis2: { ...fixed, overlaying: "y", tickmode: "auto", showgrid: true, gridcolor: color("line"), tickformat: ",.9~r", ticklabelstandoff: 4, title: { text: data.unit, standoff: 6 } },
    yaxis3: {
      ...fixed, domain: [0, Math.max(lanes, 1) / inner], range: [data.lanes.length - 0.5, -0.5], ticklabelstandoff: 4,
      tickvals: data.lanes.map((_, row) => row), ticktext: data.lanes.map((lane) => lane.label),
    },
    annotations: isEmpty ? [{ text: "No reading in this time", xref: "paper", yref: "paper", x: 0.5, y: 0.85, showarrow: false }] : [],
  };
}

class Track {
  constructor(card) {
    this.card = card;
    this.plot = card.querySelector(".plot");
    this.data = JSON.parse(card.querySelector("script").textContent);
    this.hiddenKinds = new Set();
    this.plot.hidden = false;
    this.showLegend();
    this.draw().then(() => controls && this.listen());
    new ResizeObserver(() => this.plot.clientWidth !== this.width && this.draw()).observe(this.plot);
  }

  draw() {
    const { span, lines, lanes } = this.data;
    this.width = this.plot.clientWidth;
    const pixel = (span[1] - span[0]) / (this.width - SIZE.left - SIZE.right);
    const shown = Object.keys(LINES).flatMap((kind) => lines.filter((line) => line.kind === kind && !this.hiddenKinds.has(kind)));
    // An axis is drawn only if a trace uses it.
    const axes = ["y", "y2", "y3"].map((yaxis) => ({ x: [], y: [], yaxis }));
    const traces = [...axes, ...lanes.flatMap((lane, row) => laneTraces(lane, row, pixel)), ...shown.map((line) => lineTrace(line, pixel))];
    const config = { displayModeBar: false, doubleClick: false, showTips: false, showAxisDragHandles: false };
    return Plotly.react(this.plot, traces, layoutOf(this.data, this.width), config);
  }

  listen() {
    this.plot.on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change) showSeconds(change["xaxis.range[0]"], change["xaxis.range[1]"]);
    });
    this.plot.on("plotly_click", ({ points: [point] }) => {
      if (!point.customdata) return;
      const [start, end] = point.customdata;
      const margin = Math.max((end - start) / 4, 300);
      showSeconds(start - margin, end + margin);
    });
  }

  showLegend() {
    const keys = this.data.lines.map(({ kind, label }) => {
      const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: !this.hiddenKinds.has(kind) });
      box.addEventListener("change", () => {
        this.hiddenKinds[box.checked ? "delete" : "add"](kind);
        this.draw();
      });
      const key = document.createElement("label");
      key.append(box, Object.assign(document.createElement("span"), { className: `stroke ${kind}` }), label);
      return key;
    });
    this.card.querySelector(".legend").replaceChildren(...keys);
  }

  async fetched(query, signal) {
    const response = await fetch(`${this.card.dataset.url}&${query}`, { signal });
    // The sign-in has ended.
    if (response.redirected) location.reload();
    if (!response.ok) throw new Error(response.status === 400 ? (await response.json()).problem : "The server could not give it.");
    return response.json();
  }

  update(data) {
    this.data = data;
    for (const part of this.card.querySelectorAll("[data-part]")) part.innerHTML = data.parts[part.dataset.part];
    this.showLegend();
    return this.draw();
  }
}

const tracks = [...document.querySelectorAll(".track")].map((card) => new Track(card));
let pending;
let shownSearch = location.search;

function showSeconds(start, end) {
  const stamp = (seconds) => new Date(seconds * 1000).toISOString();
  show(new URLSearchParams({ start: stamp(start), end: stamp(Math.max(end, start + 1)) }).toString());
}

// All charts change together or not at all, so the page never shows two spans under one heading.
async function show(query) {
  pending?.abort();
  const { signal } = (pending = new AbortController());
  const problem = controls.querySelector(".view-problem");
  for (const { card } of tracks) card.ariaBusy = "true";
  try {
    const answers = await Promise.all(tracks.map((track) => track.fetched(query, signal)));
    await Promise.all(tracks.map((track, index) => track.update(answers[index])));
    showControls(answers[0].view, query);
    problem.hidden = true;
  } catch (error) {
    if (signal.aborted) return;
    problem.textContent = `That time was not loaded, and the charts show the one before. ${error.message}`;
    problem.hidden = false;
    for (const track of tracks) track.draw();
  }
  for (const { card } of tracks) card.ariaBusy = "false";
}

function showControls(view, query) {
  const address = (rest) => `?${controls.dataset.group}&${rest}`;
  controls.querySelector(".view-words").textContent = view.words;
  for (const [name, value] of Object.entries(view.typed)) controls.querySelector(`[name=${name}]`).value = value;
  for (const link of controls.querySelectorAll("[data-step]")) link.href = address(view.steps[link.dataset.step]);
  for (const link of controls.querySelectorAll("[data-view]")) link.ariaCurrent = link.dataset.view === query ? "true" : null;
  for (const link of document.querySelectorAll("[data-keeps-span]")) {
    const [subject] = link.search.split("&");
    link.search = query.startsWith("last=") ? subject : `${subject}&${view.query}`;
  }
  const wanted = address(query.startsWith("last=") ? query : view.query);
  if (wanted !== location.search) history.pushState(null, "", wanted);
  shownSearch = location.search;
}

if (controls) {
  controls.querySelector(".drag-hint").hidden = isTouched;
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-view], a[data-step]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    // A link among a chart's figures is about to be replaced, and the keyboard's place would go with it.
    link.closest(".track")?.focus({ preventScroll: true });
    show(link.dataset.view ?? tracks[0].data.view.steps[link.dataset.step]);
  });
  window.addEventListener("popstate", () => location.search === shownSearch || location.reload());
}
