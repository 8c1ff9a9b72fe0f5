// A route, coloured by the detail of the ground. Each station is [east, north, verdict].
const verdictColours = {"enough": colours.green, "too little": colours.red, "no map": colours.grey};
const [eastings, northings] = [0, 1].map(axis => data.stations.map(station => station[axis]));
const dots = Object.entries(verdictColours).map(([verdict, colour]) =>
  line(verdict, colour, eastings, data.stations.map(([, north, own]) => own === verdict ? north : null),
       {showLine: false, pointRadius: 5}));
plotPlan("route", [...dots, line("Route", colours.black, eastings, northings, {borderWidth: 1})], eastings, northings);
document.body.dataset.charts = Object.keys(Chart.instances).length;
