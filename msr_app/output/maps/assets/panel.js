// The words beside the map: notes, the chosen route, and the likeliest points.

const LIKELIEST_LISTED = 10;
const STREETS_NOTE =
  "Each street has the colour of its better direction. One that few cabs drive is marked down, as it is for a cruise.";
const STEPS_NOTE = "Each step shows the chance so far. Most fares are found on the bold line.";

const paragraphs = (className, texts) => texts.map((text) => element("p", className, text));

function listRow(badge, about, chance, onClick) {
  const row = element("button", "row", badge, element("span", "about", ...about), element("span", "chance", chance));
  row.addEventListener("click", onClick);
  return element("li", "", row);
}

function writeNotes(notes) {
  byId("notes").replaceChildren(...paragraphs("note", [...new Set(notes)]));
}

function writeLegend(title, classes) {
  byId("legend").replaceChildren(element("b", "", title), element("div", "classes", ...classes));
}

function writeChoices(routes) {
  byId("choice").replaceChildren(...routes.map((route, index) => new Option(route.title, index)));
  byId("choice").hidden = routes.length < 2;
}

function writeRoute(route, hour, drawn) {
  const stops = route.stops.map((stop, index) => {
    const way = element("span", "quiet", stop.via ? `${stop.leg}, via ${stop.via}` : stop.leg);
    const about = [element("span", "total", stop.name), way, fallbackNote(stop.fallback)];
    const badge = element("span", index < route.main ? "number" : "number later", `${index + 1}`);
    return listRow(badge, about, stop.chance, () => drawn.visit(index));
  });
  const links = route.links.map((href, index) => {
    const part = route.links.length > 1 ? `, part ${index + 1}` : "";
    const link = element("a", "navigate", `Navigate with Google Maps${part}`);
    return Object.assign(link, { href, target: "_blank", rel: "noreferrer" });
  });
  byId("route").replaceChildren(
    ...paragraphs("fault", route.stops.length ? route.faults : ["No route from here."]),
    element("p", "quiet", `${route.from}, `, element("span", "whole", hour.name)),
    ...paragraphs("", route.totals),
    ...links.slice(0, 1),
    element("ol", "", ...stops),
    ...links.slice(1),
    ...paragraphs("quiet", route.cruise && stops.length ? [STEPS_NOTE] : []),
  );
}

function writeInstead(choices, drawn) {
  const rows = choices.map((choice) => {
    const about = [element("span", "total", choice.name), element("span", "quiet", choice.drive)];
    return listRow(null, about, choice.time, () => drawn.visitChoice(choice));
  });
  byId("instead").hidden = !rows.length;
  byId("instead").lastElementChild.replaceChildren(...rows);
}

function writeMessage(className, text) {
  byId("route").replaceChildren(element("p", className, text));
}

function writeLikeliest(points) {
  const { hour, data } = points;
  byId("likeliest").hidden = !hour;
  if (!hour) return;
  const title = data.estimated ? "Likeliest points (estimated), " : "Likeliest points, ";
  byId("best-title").replaceChildren(title, element("span", "whole", hour.name));
  const rows = points
    .likeliestFirst()
    .slice(0, LIKELIEST_LISTED)
    .map((id) => listRow(points.dot(hour.chances[id]), [data.names[id]], hour.words[id], () => points.visit(id)));
  byId("best").replaceChildren(...rows);
}
