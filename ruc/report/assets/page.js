"use strict";

const narrow = matchMedia("screen and (max-width: 760px)");
// A4 and Letter both have room for this inside the margins that page.css sets.
const PAPER_WIDTH = 690;
const PAPER_HEIGHT = 760;
let printing = false;
// Plotly's own toolbar would lie on the data.
const config = { responsive: true, displayModeBar: false };

// The page has the title as a heading, which wraps on a phone as Plotly's does not.
function fitToPage(layout) {
  const top = layout.meta?.map ? 30 : 12;
  layout.height -= layout.margin.t - top;
  layout.margin.t = top;
  delete layout.title;
  delete layout.sliders;
}

// A finger on a figure should scroll the page. The map's panels go one above the other.
function fitToScreen(layout) {
  const fitted = structuredClone(layout);
  if (!narrow.matches) return fitted;
  fitted.dragmode = false;
  fitted.font.size = 11;
  fitted.margin.l = fitted.margin.r = 2;
  return layout.meta?.map ? stackPanels(fitted) : fitted;
}

function stackPanels(layout) {
  Object.assign(layout.grid, { rows: 2, columns: 1 });
  layout.height = 700;
  layout.annotations.forEach((title) => (title.font.size = 11));
  return layout;
}

function fitToPaper(layout, traceCount) {
  const fitted = { ...structuredClone(layout), width: PAPER_WIDTH };
  if (layout.meta?.map) return stackPanels(fitted);
  const hasNamedRows = "tickvals" in layout.yaxis;
  const legendHeight = 20 * Math.floor(traceCount / 5);
  return { ...fitted, height: Math.min(layout.height, hasNamedRows ? PAPER_HEIGHT : 260 + legendHeight) };
}

// A smaller map needs smaller markers, or its buses would cover each other.
function withSmallMarkers(trace) {
  return trace.marker?.size ? { ...trace, marker: { ...trace.marker, size: 0.7 * trace.marker.size } } : trace;
}

// The browser's own slider works by keyboard and by touch.
function addSlider(chart, slider, show) {
  const label = Object.assign(document.createElement("label"), { className: "slider" });
  const output = document.createElement("output");
  const input = Object.assign(document.createElement("input"), { type: "range", max: slider.steps.length - 1 });
  const name = () => {
    output.textContent = slider.currentvalue.prefix + slider.steps[input.value].label;
    input.setAttribute("aria-valuetext", output.textContent);
  };
  input.value = slider.active;
  input.setAttribute("aria-label", slider.currentvalue.prefix.trim());
  input.addEventListener("input", () => {
    name();
    show(input.value);
  });
  name();
  label.append(output, input);
  chart.before(label);
}

function addButton(chart, textContent, onclick) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent, onclick });
  chart.parentElement.querySelector(".heading").append(button);
}

function applyFrame(frame, data, layout) {
  frame.traces.forEach((at, index) => {
    const change = frame.data[index];
    data[at] = { ...data[at], ...change, marker: { ...data[at].marker, ...change.marker } };
  });
  layout.annotations = frame.layout.annotations;
  Object.assign(layout.coloraxis, frame.layout.coloraxis);
}

function draw(chart, { data, layout, frames }) {
  const [slider] = layout.sliders ?? [];
  // Plotly's uirevision loses the zoom of axes that keep their proportions, so the ranges are kept here.
  let zoom = {};
  const keepZoom = (changes) => {
    const changed = Object.keys(changes).join();
    const axes = Object.keys(layout).filter((key) => /^[xy]axis/.test(key));
    if (changed.includes(".autorange")) zoom = {};
    else if (changed.includes(".range")) zoom = Object.fromEntries(axes.map((axis) => [axis, chart.layout[axis].range]));
  };
  const plot = (method) => {
    const fitted = printing ? fitToPaper(layout, data.length) : fitToScreen(layout);
    for (const [axis, range] of Object.entries(zoom)) fitted[axis].range = [...range];
    chart.style.height = `${fitted.height}px`;
    let traces = data.map((trace) => (narrow.matches && !printing ? { ...trace, texttemplate: "" } : trace));
    if (layout.meta?.map && (printing || narrow.matches)) traces = traces.map(withSmallMarkers);
    return method(chart, traces, fitted, config);
  };
  // At another size, Plotly.react would leave a legend where it was, on top of the data.
  const plotAnew = () => {
    const drawn = plot(Plotly.newPlot);
    chart.on("plotly_relayout", keepZoom);
    return drawn;
  };
  fitToPage(layout);
  addButton(chart, "Reset zoom", () => {
    zoom = {};
    plotAnew();
  });
  addButton(chart, "Save PNG", () => Plotly.downloadImage(chart, { format: "png", scale: 2 }));
  if (slider) {
    addSlider(chart, slider, (step) => {
      applyFrame(frames[step], data, layout);
      plot(Plotly.react);
    });
  }
  narrow.addEventListener("change", () => printing || plotAnew());
  addEventListener("beforeprint", plotAnew);
  addEventListener("afterprint", plotAnew);
  return plotAnew();
}

// A table too wide for paper goes on below, with the columns that name its rows again.
function cutToPaper(table) {
  const [rest, keys] = [table.cloneNode(true), Number(table.dataset.keys)];
  let kept = table.rows[0].cells.length;
  for (; table.offsetWidth > PAPER_WIDTH && kept > keys + 1; kept -= 1) {
    for (const row of table.rows) row.deleteCell(-1);
  }
  if (kept === rest.rows[0].cells.length) return;
  for (const row of rest.rows) [...row.cells].slice(keys, kept).forEach((cell) => cell.remove());
  table.after(rest);
  cutToPaper(rest);
}

// Unfolds a table for paper, and returns the function that undoes that.
function unfold(details) {
  const [wasOpen, holder] = [details.open, details.querySelector(".scroll")];
  const table = holder.firstElementChild;
  const copy = Object.assign(table.cloneNode(true), { className: "paper" });
  for (const cell of copy.querySelectorAll("td")) cell.classList.toggle("long", cell.textContent.length > 18);
  details.open = true;
  table.replaceWith(copy);
  holder.style.width = `${PAPER_WIDTH}px`;
  cutToPaper(copy);
  holder.style.width = "";
  return () => {
    holder.replaceChildren(table);
    details.open = wasOpen;
  };
}

// These come before the charts' own listeners, which read `printing`.
let undo = [];
addEventListener("beforeprint", () => {
  if (!printing) undo = [...document.querySelectorAll("details")].map(unfold);
  printing = true;
});
addEventListener("afterprint", () => {
  undo.splice(0).forEach((restore) => restore());
  printing = false;
});

// A day's page that was copied out of its folder has no study above it.
const study = document.getElementById("study");
if (study && location.pathname.split("/").at(-2) !== study.dataset.day) study.remove();

const figures = JSON.parse(document.getElementById("figures").textContent);
const drawn = [...document.querySelectorAll(".chart")].map((chart, at) => draw(chart, figures[at]));
Promise.all(drawn).then(() => document.body.classList.add("drawn"));
