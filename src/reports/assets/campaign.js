// The plots of a campaign's report.
const palette = [colours.red, colours.orange, colours.green, colours.blue, colours.purple];
const systemColours = ["ins", "vns", "ia-vns", "vins", "tight"];
const colourOf = system => palette[systemColours.indexOf(system.name)] ?? colours.sky;

function overTime(system, label, valueOf, style) {
  return line(label, colourOf(system), system.instants.map(at => at.t), system.instants.map(valueOf), style);
}

function plotDistribution(id, title, y) {
  const lines = data.systems.flatMap(system => {
    const edge = {borderWidth: 0, backgroundColor: colourOf(system) + "22"};
    return [overTime(system, system.name, at => at[id][0]),
            overTime(system, "", at => at[id][0] - at[id][1], edge),
            overTime(system, "", at => at[id][0] + at[id][1], {...edge, fill: "-1"})];
  });
  const chart = plot(id, "time, s", title, lines, {y});
  const legend = chart.options.plugins.legend;
  // A system's band goes with its line.
  legend.onClick = (event, item) => {
    for (let i = 0; i < 3; ++i) chart.setDatasetVisibility(item.datasetIndex + i, item.hidden);
    chart.update();
  };
  chart.update();
}

plotDistribution("horizontal", "horizontal error, m", {min: 0});
plotDistribution("vertical", "vertical error, m", {});
plotDistribution("attitude", "attitude error, deg", {min: 0});
plot("logarithmic", "time, s", "mean horizontal error, m",
     data.systems.map(system => overTime(system, system.name, at => at.horizontal[0])), {y: {type: "logarithmic"}});

function plotHonesty(id, title, scale, ideal) {
  if (!document.getElementById(id)) return;
  const lines = data.systems.map(system => overTime(system, system.name, at => at[id] === null ? null : scale * at[id]));
  const times = lines.flatMap(one => one.data.map(point => point.x));
  lines.push(line("honest", colours.grey, [Math.min(...times), Math.max(...times)], [ideal, ideal], {borderDash: [6, 4]}));
  plot(id, "time, s", title, lines, {y: {min: 0}});
}

plotHonesty("coverage", "flights inside the radius, %", 100, 95);
plotHonesty("normalised", "normalised error", 1, 1);

const filtered = data.systems.find(system => system.instants.some(at => at.nees));
if (filtered && document.getElementById("nees")) {
  const times = filtered.instants.map(at => at.t);
  const lines = ["position", "velocity", "attitude"].map(
      (name, i) => line(name, palette[i + 1], times, filtered.instants.map(at => at.nees?.[i] ?? null)));
  lines.push(line("honest", colours.grey, [times[0], times.at(-1)], [3, 3], {borderDash: [6, 4]}));
  plot("nees", "time, s", `mean NEES of ${filtered.name}`, lines, {y: {type: "logarithmic"}});
}

let trackChart = null;

function plotTracks(seed) {
  const lines = data.systems.flatMap(system => system.tracks.filter(track => track.seed === seed).flatMap(track => {
    const km = column => track.points.map(point => point[column] / 1000);
    return [line(`${system.name}, true`, colourOf(system), km(1), km(0), {borderWidth: 1, borderDash: [4, 3]}),
            line(`${system.name}, estimated`, colourOf(system), km(3), km(2))];
  }));
  trackChart?.destroy();
  trackChart = plot("track", "east, km", "north, km", lines);
  // A kilometre is as long on both axes.
  const {x, y} = trackChart.scales;
  const kmPerPx = Math.max((x.max - x.min) / x.width, (y.max - y.min) / y.height);
  for (const [axis, px] of [[x, x.width], [y, y.height]]) {
    const options = trackChart.options.scales[axis.id];
    options.min = (axis.min + axis.max - kmPerPx * px) / 2;
    options.max = options.min + kmPerPx * px;
    options.ticks.includeBounds = false;
  }
  trackChart.update();
}

const chooser = document.getElementById("seed");
const seeds = new Set(data.systems.flatMap(system => system.tracks.map(track => track.seed)));
for (const seed of [...seeds].sort((a, b) => a - b)) {
  const worstOf = data.systems.filter(system => system.tracks.some(track => track.seed === seed && track.isWorst));
  chooser.add(new Option(worstOf.length ? `${seed} (worst for ${worstOf.map(one => one.name).join(", ")})` : seed, seed));
}
chooser.onchange = () => plotTracks(Number(chooser.value));
chooser.onchange();
