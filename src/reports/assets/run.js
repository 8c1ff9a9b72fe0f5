// The charts of one run.
const rows = data.rows;
const timeTitle = `Time since t = ${data.start_s.toFixed(3)} s [s]`;
const timeAxis = {min: 0, max: rows.t_s.at(-1)};
const inOutage = rows.t_s.map(t => data.outage !== null && t >= data.outage[0] && t <= data.outage[1]);

const atFixes = values => values.map((value, i) => rows.map_fixes[i] > rows.map_fixes[i - 1] ? value : null);

const outageShade = {
  id: "outageShade",
  beforeDatasetsDraw({ctx, chartArea: area, scales}) {
    if (data.outage === null) return;
    const [left, right] = data.outage.map(t => Math.min(Math.max(scales.x.getPixelForValue(t), area.left), area.right));
    ctx.save();
    ctx.fillStyle = colours.orange + "22";
    ctx.fillRect(left, area.top, right - left, area.height);
    ctx.restore();
  },
};

function drawTrack() {
  const during = values => values.map((value, i) => inOutage[i] ? value : null);
  const outside = values => values.map((value, i) => inOutage[i - 1] && inOutage[i] ? null : value);
  const last = values => values.slice(-1);
  const lines = [
    line("Start", colours.green, [0], [0], {pointRadius: 6, showLine: false}),
    line("End", colours.black, last(rows.east_m), last(rows.north_m), {pointRadius: 4, showLine: false}),
    line("Map fix", colours.purple, rows.east_m, atFixes(rows.north_m), {pointRadius: 3, showLine: false}),
    line("Estimate", colours.blue, rows.east_m, outside(rows.north_m)),
    line("Estimate in the outage", colours.red, rows.east_m, during(rows.north_m)),
    line("Truth", colours.grey + "99", rows.true_east_m, rows.true_north_m, {borderWidth: 4}),
  ];
  plotPlan("track", lines, [...rows.east_m, ...rows.true_east_m], [...rows.north_m, ...rows.true_north_m]);
}

function drawHealth() {
  const stateColours = {good: colours.green, starting: colours.sky, faulty: colours.red, silent: colours.grey};
  const sensors = Object.keys(data.states);
  const lines = Object.entries(stateColours).map(([state, colour]) => {
    const [xs, ys] = [[], []];
    sensors.forEach((sensor, row) => data.states[sensor].forEach(([from, name], i, all) => {
      if (name !== state) return;
      const to = all[i + 1]?.[0] ?? timeAxis.max;
      xs.push(from, to, to);
      ys.push(row, row, null);
    }));
    return line(state, colour, xs, ys, {segment: {borderWidth: () => 14}});
  });
  const y = {reverse: true, min: -1, max: sensors.length, ticks: {stepSize: 1, callback: row => sensors[row] ?? ""}};
  plot("health", timeTitle, "", lines, {x: timeAxis, y, plugins: [outageShade]});
}

function drawAgainstTime(id, title, lines) {
  if (document.getElementById(id)) plot(id, timeTitle, title, lines, {x: timeAxis, plugins: [outageShade]});
}

drawTrack();
drawAgainstTime("error", "[m]", [
  line("Map fix", colours.purple, rows.t_s, atFixes(rows.horizontal_m), {pointRadius: 2, showLine: false}),
  line("Horizontal error", colours.red, rows.t_s, rows.horizontal_m),
  line("Vertical error", colours.sky, rows.t_s, rows.vertical_m),
  line("95 % radius", colours.blue, rows.t_s, rows.radius95_m, {borderDash: [6, 4]}),
]);
drawAgainstTime("attitude", "[deg]", [line("Attitude error", colours.purple, rows.t_s, rows.attitude_deg)]);
drawAgainstTime("points", "Points", [line("Tracked points", colours.green, rows.t_s, rows.tracked_points)]);
drawHealth();
document.body.dataset.charts = Object.keys(Chart.instances).length;
