// What every report shares. The page's figures are in `data`.
"use strict";
const data = JSON.parse(document.getElementById("data").textContent);

// Okabe and Ito's colours, which the colour-blind can tell apart.
const colours = {
  blue: "#0072b2", orange: "#e69f00", green: "#009e73", red: "#d55e00",
  sky: "#56b4e9", purple: "#cc79a7", grey: "#8a949e", black: "#1c2530",
};

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.font.family = "system-ui, sans-serif";
Chart.defaults.plugins.legend.labels.boxHeight = 1;
Chart.defaults.plugins.legend.labels.boxWidth = 24;
Chart.defaults.plugins.legend.labels.filter = item => item.text !== "";

// A line through (xs[i], ys[i]), broken where either is null.
function line(label, colour, xs, ys, style = {}) {
  const points = xs.map((x, i) => ({x, y: x === null ? null : ys[i]}));
  return {label, data: points, showLine: true, borderColor: colour, backgroundColor: colour,
          borderWidth: 2, pointRadius: 0, pointHitRadius: 6, ...style};
}

// Draws lines on the canvas with this id, leaving out those with no values. `x` and `y` are Chart.js axis options.
function plot(id, xTitle, yTitle, lines, {x = {}, y = {}, plugins = []} = {}) {
  const axis = (text, more) => ({type: "linear", title: {display: true, text}, ...more});
  return new Chart(document.getElementById(id), {
    type: "scatter",
    data: {datasets: lines.filter(one => one.data.some(point => point.y !== null))},
    options: {scales: {x: axis(xTitle, x), y: axis(yTitle, y)}},
    plugins,
  });
}

// Lines seen from above, framed to hold these eastings and northings.
function plotPlan(id, lines, eastings, northings, plugins = []) {
  const range = values => {
    const known = values.filter(value => value !== null);
    const [low, high] = [Math.min(...known), Math.max(...known)];
    return {middle: (low + high) / 2, size: Math.max(high - low, 10) * 1.08};
  };
  const east = range(eastings);
  const north = range(northings);
  const ticks = {includeBounds: false};
  const chart = plot(id, "East [m]", "North [m]", lines, {x: {ticks}, y: {ticks}, plugins});
  // A metre is as long on both axes.
  const fit = () => {
    const {width, height} = chart.chartArea;
    const metresPerPixel = Math.max(east.size / width, north.size / height);
    const limits = (axis, pixels) => ({min: axis.middle - metresPerPixel * pixels / 2, max: axis.middle + metresPerPixel * pixels / 2});
    Object.assign(chart.options.scales.x, limits(east, width));
    Object.assign(chart.options.scales.y, limits(north, height));
    chart.update();
  };
  fit();
  fit();  // the first has changed the labels, and so the room
  window.addEventListener("resize", () => requestAnimationFrame(fit));
  return chart;
}
