// Join the layers to the controls.

// The first view leaves out points that lie this many interquartile ranges out, such as a far airport.
const OUTLYING = 2;

const data = JSON.parse(byId("data").textContent);
const hours = data.points.hours;
const state = { hour: data.hour, advice: data.advice, chosen: 0, byStreet: data.byStreet };
let onHourChosen = () => {};
const map = L.map("map", { attributionControl: false, zoomSnap: 0.25, minZoom: 8, maxZoom: 18 });

function frame(places) {
  const room = { paddingTopLeft: [36, 70], paddingBottomRight: [36, 130] };
  map.fitBounds(L.latLngBounds(places), { ...room, maxZoom: 16.5, animate: false });
}

function mostPoints() {
  const [lats, lons] = [0, 1].map((axis) => {
    const sorted = data.points.places.map((place) => place[axis]).sort((one, other) => one - other);
    const [low, high] = [0.25, 0.75].map((share) => sorted[Math.floor(share * sorted.length)]);
    const reach = OUTLYING * (high - low);
    return sorted.filter((degrees) => low - reach <= degrees && degrees <= high + reach);
  });
  return [0, -1].map((end) => [lats.at(end), lons.at(end)]);
}

const placesOf = (routes) => routes.flatMap((route) => (route.line.length ? [route.start, ...route.line] : []));

frame(placesOf(state.advice.routes).length ? placesOf(state.advice.routes) : mostPoints());
const streets = decodeStreets(data.streets);
drawStreets(map, streets);
L.control.scale({ position: "topleft", imperial: false, maxWidth: 70 }).addTo(map);
const points = new Points(map, data.points);
const rates = data.rates && new Rates(map, data.rates, data.streets.stepsPerDegree);
const routes = new Routes(map, choose);
const marked = () => (points.hour ? data.points.places : []);
const writeNames = streetNamer(map, streets, marked, () => routes.chosen?.line ?? []);

function showHour(hour) {
  const route = state.advice.routes[state.chosen];
  byId("hour").value = state.hour = hour;
  const byStreet = route ? route.cruise : state.byStreet;
  points.show(byStreet ? null : hours[hour]);
  rates?.show(byStreet ? hour : null);
  writeLikeliest(points);
  const marks = byStreet ? "colours" : "points";
  const stale = route && route.hour !== hour && !data.live;
  writeNotes([
    ...(stale ? [`The route is for ${hours[route.hour].name}. Only the ${marks} follow the hour.`] : []),
    ...(route?.warnings ?? []),
    ...(byStreet ? [] : hours[hour].notes),
    ...state.advice.notes,
  ]);
}

function choose(index) {
  const route = state.advice.routes[index];
  byId("choice").value = state.chosen = index;
  routes.show(state.advice.routes, index);
  if (route) writeRoute(route, hours[route.hour], routes);
  writeInstead(route?.choices ?? [], routes);
  showHour(route?.hour ?? state.hour);
  writeNames();
}

function showAdvice(advice) {
  state.advice = advice;
  writeChoices(advice.routes);
  choose(0);
}

function changeHour(hour) {
  showHour(hour);
  onHourChosen(hour);
}

const hourBy = (step) => (state.hour + step + hours.length) % hours.length;

byId("hour").append(...hours.map((hour, index) => new Option(hour.name, index)));
byId("hour").addEventListener("change", (event) => changeHour(Number(event.target.value)));
byId("earlier").addEventListener("click", () => changeHour(hourBy(-1)));
byId("later").addEventListener("click", () => changeHour(hourBy(1)));
byId("choice").addEventListener("change", (event) => {
  choose(Number(event.target.value));
  if (routes.chosen.line.length) frame(placesOf([routes.chosen]));
});
showAdvice(state.advice);
showHour(data.hour);
if (data.byStreet && !state.advice.routes.length) writeMessage("", STREETS_NOTE);
