"use strict";

const narrow = matchMedia("(max-width: 760px)");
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
  if (layout.meta?.map) {
    Object.assign(fitted.grid, { rows: 2, columns: 1 });
    fitted.height = 700;
    fitted.annotations.forEach((title) => (title.font.size = 11));
  }
  return fitted;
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
  let resets = 0;
  const redraw = () => {
    const fitted = { ...fitToScreen(layout), uirevision: `${narrow.matches} ${resets}` };
    chart.style.height = `${fitted.height}px`;
    const traces = data.map((trace) => (narrow.matches ? { ...trace, texttemplate: "" } : trace));
    return Plotly.react(chart, traces, fitted, config);
  };
  fitToPage(layout);
  addButton(chart, "Reset zoom", () => {
    resets += 1;
    redraw();
  });
  addButton(chart, "Save PNG", () => Plotly.downloadImage(chart, { format: "png", scale: 2 }));
  if (slider) {
    addSlider(chart, slider, (step) => {
      applyFrame(frames[step], data, layout);
      redraw();
    });
  }
  narrow.addEventListener("change", redraw);
  return redraw();
}

// A day's page that was copied out of its folder has no study above it.
const study = document.getElementById("study");
if (study && location.pathname.split("/").at(-2) !== study.dataset.day) study.remove();

const figures = JSON.parse(document.getElementById("figures").textContent);
const drawn = [...document.querySelectorAll(".chart")].map((chart, at) => draw(chart, figures[at]));
Promise.all(drawn).then(() => document.body.classList.add("drawn"));
