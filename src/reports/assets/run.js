// The charts of one run.
const rows = data.rows;
const timeTitle = `Seconds from the log's start, at t = ${data.start_s.toFixed(1)}`;
const timeAxis = {min: 0, max: rows.t_s.at(-1), ticks: {includeBounds: false}};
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

let shownRow = 0;  // the slider's

const cursor = {
  id: "cursor",
  afterDatasetsDraw({ctx, chartArea: area, scales}) {
    ctx.save();
    ctx.fillStyle = colours.black;
    ctx.fillRect(scales.x.getPixelForValue(rows.t_s[shownRow]) - 0.5, area.top, 1, area.height);
    ctx.restore();
  },
};

const backdropImage = new Image();
const ground = {
  id: "ground",
  beforeDraw({ctx, chartArea: area, scales: {x, y}}) {
    if (!backdropImage.naturalWidth) return;
    const {west, east, north, south} = data.backdrop;
    const [left, top] = [x.getPixelForValue(west), y.getPixelForValue(north)];
    ctx.save();
    ctx.beginPath();
    ctx.rect(area.left, area.top, area.width, area.height);
    ctx.clip();
    ctx.globalAlpha = 0.7;
    ctx.drawImage(backdropImage, left, top, x.getPixelForValue(east) - left, y.getPixelForValue(south) - top);
    ctx.restore();
  },
  // The aircraft, in its 95 % radius.
  afterDatasetsDraw({ctx, scales: {x, y}}) {
    const [across, down] = [x.getPixelForValue(rows.east_m[shownRow]), y.getPixelForValue(rows.north_m[shownRow])];
    const radius = Math.abs(x.getPixelForValue(rows.radius95_m[shownRow] ?? 0) - x.getPixelForValue(0));
    ctx.save();
    ctx.strokeStyle = colours.black;
    for (const [size, fill] of [[radius, colours.sky + "44"], [5, "#f0e442"]]) {
      ctx.beginPath();
      ctx.arc(across, down, size, 0, 2 * Math.PI);
      ctx.fillStyle = fill;
      ctx.fill();
      ctx.stroke();
    }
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
    line("Truth", (data.backdrop ? colours.black + "66" : colours.grey + "99"), rows.true_east_m, rows.true_north_m, {borderWidth: 4}),
  ];
  const chart = plotPlan("track", lines, [...rows.east_m, ...rows.true_east_m], [...rows.north_m, ...rows.true_north_m], [ground]);
  backdropImage.onload = () => chart.draw();
  if (data.backdrop) backdropImage.src = data.backdrop.image;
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
  plot("health", timeTitle, "", lines, {x: timeAxis, y, plugins: [outageShade, cursor]});
}

function drawAgainstTime(id, title, lines) {
  if (document.getElementById(id)) plot(id, timeTitle, title, lines, {x: timeAxis, plugins: [outageShade, cursor]});
}

function drawSettling(name, points) {
  const canvas = Object.assign(document.createElement("canvas"), {id: name, role: "img", ariaLabel: `${name} against time`});
  const box = Object.assign(document.createElement("div"), {className: "chart"});
  box.append(canvas);
  document.getElementById("settling").append(box);
  const band = sigmas => points.map(([, value, sigma]) => value + sigmas * sigma);
  const times = points.map(([time]) => time);
  const edge = {borderWidth: 0, backgroundColor: colours.blue + "33"};
  const lines = [line(name, colours.blue, times, band(0)), line("", colours.blue, times, band(-2), edge),
                 line("", colours.blue, times, band(2), {...edge, fill: "-1"})];
  // The first sigmas would dwarf the last.
  const middling = points[points.length >> 1][2];
  const y = {title: {}, min: Math.min(...band(0)) - 3 * middling, max: Math.max(...band(0)) + 3 * middling,
             ticks: {includeBounds: false, maxTicksLimit: 5, callback: value => Number(value.toPrecision(5))}};
  plot(name, "", "", lines, {x: {...timeAxis, title: {}, ticks: {includeBounds: false, maxTicksLimit: 4, maxRotation: 0}}, y, plugins: [outageShade]});
}

let shownFrame = null;

function showFrame(frame) {
  const canvas = document.getElementById("frame");
  const image = new Image();
  shownFrame = frame;
  image.onload = () => {
    if (shownFrame !== frame) return;
    [canvas.width, canvas.height] = [1000, 1000 * image.height / image.width];
    const ctx = canvas.getContext("2d");
    ctx.drawImage(image, 0, 0, canvas.width, canvas.height);
    ctx.lineWidth = 3;
    const tall = canvas.height / 1000;
    for (const [x, y, lastX, lastY, isKept] of frame.tracks) {
      ctx.strokeStyle = isKept ? "#00e5ff" : "#ff5a00";
      ctx.beginPath();
      if (isKept) {
        ctx.arc(x, y * tall, 6, 0, 2 * Math.PI);
        ctx.moveTo(x, y * tall);
        ctx.lineTo(lastX, lastY * tall);
      } else {
        for (const side of [-9, 9]) {
          ctx.moveTo(x - side, y * tall - 9);
          ctx.lineTo(x + side, y * tall + 9);
        }
      }
      ctx.stroke();
    }
  };
  image.src = frame.image;
  const kept = frame.tracks.filter(track => track[4]).length;
  document.getElementById("tracks").textContent = `The frame at ${frame.t_s.toFixed(1)} s. ` + (frame.tracks.length
    ? `Rings are ${kept} points that were kept, and crosses ${frame.tracks.length - kept} that were not found or did not fit.`
    : "No point was followed into it.");
}

function followSlider() {
  const slider = Object.assign(document.getElementById("moment"), {min: 0, max: timeAxis.max, step: 0.1});
  const nearest = (times, time) => times.reduce((best, t, i) => Math.abs(t - time) < Math.abs(times[best] - time) ? i : best, 0);
  const following = ["track", "error", "attitude", "points", "health"].map(id => document.getElementById(id) && Chart.getChart(id));
  slider.oninput = () => {
    shownRow = nearest(rows.t_s, slider.valueAsNumber);
    const metres = (name, value) => value === null ? "" : `, ${name} ${value.toFixed(1)} m`;
    document.getElementById("now").textContent = `At ${rows.t_s[shownRow].toFixed(1)} s${inOutage[shownRow] ? " without GNSS" : ""}` +
        metres("error", rows.horizontal_m[shownRow]) + metres("radius", rows.radius95_m[shownRow]);
    if (data.frames.length) showFrame(data.frames[nearest(data.frames.map(frame => frame.t_s), slider.valueAsNumber)]);
    for (const chart of following) chart?.draw();
  };
  slider.value = data.outage ? (Math.max(data.outage[0], 0) + Math.min(data.outage[1], timeAxis.max)) / 2 : timeAxis.max / 2;
  slider.oninput();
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
if (document.getElementById("settling")) Object.entries(data.calibration).forEach(entry => drawSettling(...entry));
followSlider();
document.body.dataset.charts = Object.keys(Chart.instances).length;
