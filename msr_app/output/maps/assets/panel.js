// The words beside the map: notes, the chosen route, and the likeliest points.

const LIKELIEST_LISTED = 10;

const paragraphs = (className, texts) => texts.map((text) => element("p", className, text));

function listRow(badge, about, chance, onClick) {
  const row = element("button", "row", badge, element("span", "about", ...about), element("span", "chance", chance));
  row.addEventListener("click", onClick);
  return element("li", "", row);
}

function writeNotes(notes) {
  byId("notes").replaceChildren(...paragraphs("note", [...new Set(notes)]));
}

function writeChoices(routes) {
  byId("choice").replaceChildren(...routes.map((route, index) => new Option(route.title, index)));
  byId("choice").hidden = routes.length < 2;
}

function writeRoute(route, slot, onVisit) {
  const stops = route.stops.map((stop, index) => {
    const way = element("span", "quiet", stop.via ? `${stop.leg}, via ${stop.via}` : stop.leg);
    const about = [element("span", "total", stop.name), way, fallbackNote(stop.fallback)];
    return listRow(element("span", "number", `${index + 1}`), about, stop.chance, () => onVisit(index));
  });
  const links = route.links.map((href, index) => {
    const part = route.links.length > 1 ? `, part ${index + 1}` : "";
    const link = element("a", "navigate", `Navigate with Google Maps${part}`);
    return Object.assign(link, { href, target: "_blank", rel: "noreferrer" });
  });
  byId("route").replaceChildren(
    ...paragraphs("fault", route.stops.length ? route.faults : ["No route from here."]),
    element("p", "quiet", `${route.from}, `, element("span", "whole", slot.name)),
    ...paragraphs("", route.totals),
    ...links,
    element("ol", "", ...stops),
  );
}

function writeMessage(className, text) {
  byId("route").replaceChildren(element("p", className, text));
}

function writeLikeliest(points) {
  const { slot, data } = points;
  const title = data.estimated ? "Likeliest points (estimated), " : "Likeliest points, ";
  byId("best-title").replaceChildren(title, element("span", "whole", slot.name));
  const rows = points
    .likeliestFirst()
    .slice(0, LIKELIEST_LISTED)
    .map((id) => listRow(points.dot(slot.chances[id]), [data.names[id]], slot.words[id], () => points.visit(id)));
  byId("best").replaceChildren(...rows);
}
