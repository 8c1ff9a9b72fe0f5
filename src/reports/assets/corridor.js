// A route on its map, coloured by the detail of the ground. Each station is [east, north, verdict, km, radius].

const verdictColours = {"enough": colours.green, "too little": colours.red, "no map": colours.grey};
const verdictNames = {"enough": "Fixes expected", "too little": "Too little detail", "no map": "No map"};
const [eastings, northings, , distances, radii] = [0, 1, 2, 3, 4].map(key => data.stations.map(station => station[key]));
const dots = Object.entries(verdictColours).map(([verdict, colour]) =>
  line(verdictNames[verdict], colour, eastings, data.stations.map(([, north, own]) => own === verdict ? north : null),
       {showLine: false, pointRadius: 3}));

const picture = new Image();
const {east, north, width, height} = data.backdrop;
const backdrop = {
  id: "backdrop",
  beforeDatasetsDraw({ctx, scales: {x, y}, chartArea: area}) {
    const [left, top] = [x.getPixelForValue(east - width / 2), y.getPixelForValue(north + height / 2)];
    ctx.save();
    ctx.beginPath();
    ctx.rect(area.left, area.top, area.width, area.height);
    ctx.clip();
    ctx.drawImage(picture, left, top, x.getPixelForValue(east + width / 2) - left, y.getPixelForValue(north - height / 2) - top);
    ctx.restore();
  },
};
const plan = plotPlan("route", [...dots, line("Route", colours.black, eastings, northings, {borderWidth: 1})],
                      [east - width / 2, east + width / 2], [north - height / 2, north + height / 2], [backdrop]);
picture.onload = () => plan.draw();
picture.src = data.backdrop.url;

plot("radius", "Along the route [km]", "Radius [m]", [line("Expected radius", colours.black, distances, radii)], {y: {min: 0}});
document.body.dataset.charts = Object.keys(Chart.instances).length;
