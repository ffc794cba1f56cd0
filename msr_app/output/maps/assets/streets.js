// The model's own streets, on a canvas, with their names where there is room.

// By rank, from side streets to motorways. `width` is in pixels at zoom 15.
const STREET_STYLES = [
  { color: "#d9d7d0", width: 1.5, namedFrom: 15.5 },
  { color: "#c9c6bd", width: 2.3, namedFrom: 14 },
  { color: "#b5b2a9", width: 3.0, namedFrom: 13 },
  { color: "#a9b3c1", width: 3.4, namedFrom: 13 },
];
const NAME_STEP_PX = 12;
const SAME_NAME_APART_PX = 380;

// Each line is a list of moves, in steps from the position before.
function decodeLines(lines, stepsPerDegree) {
  let lat = 0;
  let lon = 0;
  return lines.map((moves) => {
    const places = [];
    for (let at = 0; at < moves.length; at += 2) {
      lat += moves[at];
      lon += moves[at + 1];
      places.push(L.latLng(lat / stepsPerDegree, lon / stepsPerDegree));
    }
    return places;
  });
}

function decodeStreets({ stepsPerDegree, names, lines }) {
  return decodeLines(lines.map((line) => line.slice(2)), stepsPerDegree).map((places, at) => {
    const [rank, name] = lines[at];
    return { rank, name: names[name], places, bounds: L.latLngBounds(places) };
  });
}

function drawStreets(map, streets) {
  map.createPane("streets").style.zIndex = 200;
  const renderer = L.canvas({ pane: "streets", padding: 0.5 });
  const layers = STREET_STYLES.map(({ color }, rank) => {
    const lines = streets.filter((street) => street.rank === rank).map((street) => street.places);
    return L.polyline(lines, { renderer, color, interactive: false, smoothFactor: 0.5 }).addTo(map);
  });
  const setWidths = () => {
    const scale = 1.5 ** (map.getZoom() - 15);
    layers.forEach((layer, rank) => layer.setStyle({ weight: Math.max(STREET_STYLES[rank].width * scale, 0.7) }));
  };
  map.on("zoomend", setWidths);
  setWidths();
}

// Returns a function that writes the names afresh, clear of the points and of the route.
function streetNamer(map, streets, points, routeLine) {
  const pane = map.createPane("names");
  pane.style.zIndex = 250;
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  const span = (street) => street.bounds.getNorthEast().distanceTo(street.bounds.getSouthWest());
  const named = streets.filter((street) => street.name).map((street) => ({ ...street, span: span(street) }));
  named.sort((one, other) => other.rank - one.rank || other.span - one.span);
  const pixelsOf = (places) => places.map((place) => map.project(place).subtract(map.getPixelOrigin()));
  const cellOf = ({ x, y }) => `${Math.floor(x / NAME_STEP_PX)},${Math.floor(y / NAME_STEP_PX)}`;

  function writeNames() {
    const view = map.getBounds();
    const [corner] = pixelsOf([view.getNorthWest()]);
    const screen = L.bounds(corner, corner.add(map.getSize()));
    const taken = new Set();
    const take = (pixel) => {
      for (const x of [-6, 6]) for (const y of [-6, 6]) taken.add(cellOf(pixel.add([x, y])));
    };
    pixelsOf(points()).forEach(take);
    for (const { pixel } of spotsAlong(pixelsOf(routeLine()), 0, NAME_STEP_PX)) take(pixel);
    const written = new Map();
    const labels = [];
    for (const { rank, name, places, bounds } of named) {
      if (map.getZoom() < STREET_STYLES[rank].namedFrom || !view.intersects(bounds)) continue;
      const spots = [...spotsAlong(pixelsOf(places), 0, NAME_STEP_PX)].map((spot) => spot.pixel);
      const steps = spots.length > 2 ? Math.ceil(ruler.measureText(name).width / NAME_STEP_PX) : Infinity;
      for (let first = 0; first + steps < spots.length; first++) {
        const [from, to] = [spots[first], spots[first + steps]];
        if (!screen.contains(from) || !screen.contains(to)) continue;
        const middle = from.add(to).divideBy(2);
        const covered = spots.slice(first, first + steps + 1);
        const straight = from.distanceTo(to) > 0.98 * steps * NAME_STEP_PX;
        const others = written.get(name) ?? [];
        if (!straight || others.some((other) => other.distanceTo(middle) < SAME_NAME_APART_PX)) continue;
        if (covered.some((pixel) => taken.has(cellOf(pixel)))) continue;
        covered.forEach(take);
        written.set(name, [...others, middle]);
        const label = element("span", "street-name", name);
        const upright = Math.atan((to.y - from.y) / (to.x - from.x));
        label.style.transform = `translate(${middle.x}px, ${middle.y}px) translate(-50%, -50%) rotate(${upright}rad)`;
        labels.push(label);
      }
    }
    pane.replaceChildren(...labels);
  }

  map.on("zoomstart", () => pane.replaceChildren());
  map.on("moveend", writeNames);
  return writeNames;
}
