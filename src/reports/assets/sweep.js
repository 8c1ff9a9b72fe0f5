// The charts of a sweep. An outage is a list of [seconds, metres flown, error, radius].
const [SECONDS, FLOWN, ERROR, RADIUS] = [0, 1, 2, 3];
const kinds = [["With the camera", colours.blue, data.seeing], ["Without", colours.red, data.blind]]
    .filter(([, , outages]) => outages);
if (kinds.length === 1) kinds[0][0] = "No camera";
const dashed = {borderDash: [6, 4], borderWidth: 1.5};
// Errors of a metre and of a kilometre share the plot.
const metres = {type: "logarithmic", min: 1, ticks: {callback: value => /^[125]0*$/.test(value) ? value : ""}};
const atLeastOne = value => value === null ? null : Math.max(value, 1);

function medianAt(outages, along, x, figure) {
  const values = outages.flatMap(points => {
    const i = points.findIndex(point => point[along] >= x);
    if (i < 0 || points[i][figure] === null) return [];
    if (i === 0) return [points[0][figure]];
    const [before, after] = [points[i - 1], points[i]];
    return [before[figure] + (after[figure] - before[figure]) * (x - before[along]) / (after[along] - before[along])];
  }).sort((a, b) => a - b);
  if (values.length < Math.min(3, outages.length)) return null;
  return (values[values.length >> 1] + values[(values.length - 1) >> 1]) / 2;
}

function drawDrift(id, title, along, scale) {
  const longest = Math.max(...kinds[0][2].map(points => points.at(-1)[along]));
  const steps = Array.from({length: 201}, (_, i) => longest * i / 200);
  const lines = kinds.flatMap(([name, colour, outages]) => {
    const median = (label, figure, style) =>
      line(label, colour, steps.map(x => x * scale), steps.map(x => atLeastOne(medianAt(outages, along, x, figure))), style);
    const single = points => line("", colour + "44", points.map(point => point[along] * scale),
                                  points.map(point => atLeastOne(point[ERROR])), {borderWidth: 1, order: 1});
    return [median(`${name}: median error`, ERROR, {borderWidth: 3}), median("its 95 % radius", RADIUS, dashed),
            ...outages.map(single)];
  });
  plot(id, title, "Horizontal error [m]", lines, {x: {min: 0, max: longest * scale, ticks: {includeBounds: false}}, y: metres});
}

drawDrift("time", "Time without GNSS [s]", SECONDS, 1);
drawDrift("distance", "Distance without GNSS [km]", FLOWN, 1e-3);
plot("start", "GNSS lost, after the log's start [s]", "Final error [m]", kinds.flatMap(([name, colour, outages]) => {
  const final = figure => outages.map(points => atLeastOne(points.at(-1)?.[figure] ?? null));
  return [line(name, colour, data.starts_s, final(ERROR), {pointRadius: 3}),
          line("its 95 % radius", colour, data.starts_s, final(RADIUS), dashed)];
}), {x: {min: 0}, y: metres});
document.body.dataset.charts = Object.keys(Chart.instances).length;
