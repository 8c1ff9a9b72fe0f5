// The flight as it was flown. Each row is [t_s, east, north, distance from the truth or else from GNSS, radius].
if (document.getElementById("debrief")) {
  const flown = JSON.parse(document.getElementById("debrief").textContent);
  const column = (rows, key) => rows.map(row => row[key]);
  const tracks = [["Godwit", colours.blue, flown.godwit], ["Autopilot", colours.orange, flown.autopilot],
                  ["GNSS", colours.green, flown.gnss], ["Truth", colours.black, flown.truth]];
  const framed = [...flown.godwit, ...flown.autopilot, ...flown.truth];
  plotPlan("flown", tracks.map(([name, colour, rows], i) => line(name, colour, column(rows, 1), column(rows, 2), {borderWidth: [1.5, 3, 5, 1][i], order: [1, 2, 3, 0][i]})),
           column(framed, 1), column(framed, 2));

  const shade = {
    id: "tests",
    beforeDatasetsDraw({ctx, scales: {x}, chartArea: area}) {
      ctx.fillStyle = "#8a949e33";
      for (const [from, to] of flown.tests)
        ctx.fillRect(x.getPixelForValue(from), area.top, x.getPixelForValue(to) - x.getPixelForValue(from), area.height);
    },
  };
  const lines = tracks.map(([name, colour, rows]) => line(name, colour, column(rows, 0), column(rows, 3)));
  lines.push(line("Godwit's radius", colours.blue, column(flown.godwit, 0), column(flown.godwit, 4), {borderDash: [4, 4], borderWidth: 1}));
  lines.push(line("Messages", colours.purple, flown.said_s, flown.said_s.map(() => 0), {showLine: false, pointStyle: "triangle", pointRadius: 6}));
  // False fixes may lie kilometres away, and would flatten the rest.
  const isOff = flown.truth.length ? framed : [];
  const highest = Math.max(10, ...column(flown.godwit, 4), ...column(isOff, 3));
  const chart = plot("apart", "Time [s]", `From ${flown.truth.length ? "the truth" : "GNSS"} [m]`, lines,
                     {y: {min: 0, max: Math.ceil(highest * (isOff.length ? 0.11 : 0.3)) * 10}, plugins: [shade]});
  const said = [...document.querySelectorAll("#timeline li")].map(item => item.textContent);
  chart.options.plugins.tooltip.callbacks.label = ({dataset, dataIndex, parsed}) =>
    dataset.label === "Messages" ? said[dataIndex] : `${dataset.label}: ${parsed.y} m`;
}
