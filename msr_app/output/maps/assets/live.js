// On the service's page: ask the service for the route from a click or an address.

// A cruise does not take these, so a page that is opened with one starts on the points.
const POINTS_OPTIONS = ["stops", "to", "wait", "each_length", "ties", "budget"];
const LOCATION = /^[-+]?[\d.]+\s*,\s*[-+]?[\d.]+$/;

// The page's own query, such as ?cost=time&avoid=Market+St, goes along as the options.
const opened = new URLSearchParams(location.search);
const [kind, cost, address] = ["kind", "cost", "address"].map(byId);
const asking = { place: null, hour: null, turn: 0 };

function nextQuery() {
  const query = new URLSearchParams(opened);
  for (const name of ["at", "address", ...(kind.value === "cruise" ? POINTS_OPTIONS : [])]) query.delete(name);
  if (cost.value !== "wait") query.delete("wait");
  const chosen = { ...asking.place, ...asking.hour, kind: kind.value, cost: cost.value };
  for (const [name, value] of Object.entries(chosen)) query.set(name, value);
  return query;
}

async function askService({ zoom }) {
  const turn = ++asking.turn;
  byId("route").ariaBusy = "true";
  const answer = await fetch(`map/route?${nextQuery()}`)
    .then((response) => response.json())
    .catch(() => ({ detail: "The service did not answer. Check that msr serve is still running." }));
  if (turn !== asking.turn) return;
  byId("route").ariaBusy = "false";
  state.hour = answer.week_hour ?? state.hour;
  showAdvice(answer.advice ?? { routes: [], notes: [] });
  if (answer.detail) writeMessage("fault", answer.detail);
  else if (!answer.advice) writeMessage("total", "Click the map, or give an address, to see the route from there.");
  else if (answer.address) byId("route").prepend(element("p", "total", answer.address.name));
  const places = placesOf(state.advice.routes);
  if (places.length && (zoom || !map.getBounds().contains(L.latLngBounds(places)))) frame(places);
}

function askFrom(place) {
  asking.place = place;
  askService({ zoom: true });
}

function changeOptions() {
  state.byStreet = kind.value === "cruise";
  cost.querySelector("[value=wait]").disabled = state.byStreet;
  if (state.byStreet && cost.value === "wait") cost.value = "time";
  // Units differ between the costs, so a limit holds for the cost that it came with.
  if ((cost.value === "distance") !== ((opened.get("cost") ?? "distance") === "distance")) opened.delete("limit");
  askService({ zoom: true });
}

function clickAt({ latlng }) {
  address.value = "";
  askFrom({ at: `${latlng.lat.toFixed(6)},${latlng.lng.toFixed(6)}` });
}

byId("map").classList.add("live");
for (const target of [map, ...points.markers]) target.on("click", clickAt);
for (const select of [kind, cost]) select.addEventListener("change", changeOptions);
byId("ask").addEventListener("submit", (event) => {
  event.preventDefault();
  const text = address.value.trim();
  if (text) askFrom({ [LOCATION.test(text) ? "at" : "address"]: text });
  address.blur();
});
onHourChosen = (hour) => {
  asking.hour = { week_hour: hour };
  if (asking.place) askService({ zoom: false });
};

const forPoints = opened.get("cost") === "wait" || opened.get("strategy") === "round-robin";
if (!rates || forPoints || opened.get("kind") === "points" || POINTS_OPTIONS.some((name) => opened.has(name))) {
  kind.value = "points";
}
kind.hidden = !rates;
if (["time", "wait"].includes(opened.get("cost"))) cost.value = opened.get("cost");
address.value = opened.get("address") ?? "";
for (const name of ["address", "at"]) if (opened.has(name)) asking.place = { [name]: opened.get(name) };
changeOptions();
