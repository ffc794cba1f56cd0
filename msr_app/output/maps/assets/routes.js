// Routes along the roads. The chosen one has numbered stops and arrows, and the others are thin.

const ROUTE_COLOUR = "#1558d6";
const OTHER_COLOURS = ["#0b8f7a", "#8a3ffc", "#4c6a92", "#c2379b", "#4d8a12", "#0a8fc4"];
const ARROW_GAP_PX = 46;
// Traffic each way gets its own side of a street, so that a route which comes back can be followed.
const LANE_OFFSET_PX = 3.5;

class Routes {
  constructor(map, onChoose) {
    Object.assign(this, { map, onChoose, chosen: null });
    map.createPane("others").style.zIndex = 410;
    map.createPane("chosen").style.zIndex = 420;
    this.othersRenderer = L.svg({ pane: "others", padding: 0.5 });
    this.renderer = L.svg({ pane: "chosen", padding: 0.5 });
    [this.others, this.stops, this.way] = [0, 1, 2].map(() => L.layerGroup().addTo(map));
    map.on("moveend", () => this.drawWay());
  }

  show(routes, chosen) {
    this.chosen = routes[chosen];
    this.others.clearLayers();
    this.stops.clearLayers();
    routes.forEach((route, index) => {
      if (index === chosen) return;
      const color = OTHER_COLOURS[index % OTHER_COLOURS.length];
      const style = { renderer: this.othersRenderer, color, bubblingMouseEvents: false };
      L.featureGroup([
        L.polyline([...route.line, ...(route.tail ?? [])], { ...style, className: "other-route", weight: 3, opacity: 0.7 }),
        L.circleMarker(route.start, { ...style, radius: 4, fillColor: "#fff", fillOpacity: 1 }),
      ])
        .bindTooltip(() => element("span", "", route.title), { sticky: true })
        .on("click", () => this.onChoose(index))
        .addTo(this.others);
    });
    if (this.chosen) this.drawStops(this.chosen);
    this.drawWay();
  }

  drawStops({ start, stops, line, cruise, main }) {
    const leavesNorth = stops.length && (stops[cruise ? 1 : 0]?.place ?? line.at(-1))[0] > start[0];
    const name = { permanent: true, pane: "markerPane", className: "start-name", direction: leavesNorth ? "bottom" : "top" };
    iconMarker(start, element("div", "start"), 18, { interactive: false, zIndexOffset: 500 })
      .bindTooltip("Start", { ...name, offset: [0, leavesNorth ? 8 : -8] })
      .addTo(this.stops);
    if (line.length) {
      const toStreet = { renderer: this.renderer, color: ROUTE_COLOUR, dashArray: "1 6", interactive: false };
      L.polyline([start, line[0]], toStreet).addTo(this.stops);
    }
    const [className, size, label] = cruise ? ["number turn", 20, "Chance so far"] : ["number", 26, "Chance"];
    this.markers = stops.map((stop, index) =>
      iconMarker(stop.place, element("div", className, `${index + 1}`), size, { zIndexOffset: 2000 - 30 * index })
        .bindPopup(() => element("div", "", element("b", "", stop.name), element("div", "", `${label}: ${stop.chance}`))),
    );
    // A cruise's first step is at the start, and its later ones get their number when they are visited.
    for (const marker of this.markers.slice(cruise ? 1 : 0, main)) marker.addTo(this.stops);
  }

  drawWay() {
    const { map, renderer, chosen } = this;
    this.way.clearLayers();
    if (!chosen?.line.length) return;
    const inLane = (places) => keepRight(L.LineUtil.simplify(places.map((place) => map.project(place)), 1));
    const pixels = inLane(chosen.line);
    const line = pixels.map((pixel) => map.unproject(pixel));
    const color = chosen.faults.length ? "#6b7280" : ROUTE_COLOUR;
    if (chosen.tail?.length) {
      const tail = inLane(chosen.tail).map((pixel) => map.unproject(pixel));
      L.polyline(tail, { renderer, interactive: false, color, weight: 2.5, className: "tail" }).addTo(this.way);
    }
    L.polyline(line, { renderer, interactive: false, color: "#fff", weight: 10 }).addTo(this.way);
    L.polyline(line, { renderer, interactive: false, color, weight: 7, className: "route" }).addTo(this.way);
    const view = map.getBounds().pad(0.5);
    for (const { pixel, angle } of spotsAlong(pixels, ARROW_GAP_PX / 2, ARROW_GAP_PX)) {
      const place = map.unproject(pixel);
      if (!view.contains(place)) continue;
      const arrow = element("div", "arrow");
      arrow.style.transform = `rotate(${angle}rad)`;
      iconMarker(place, arrow, 14, { interactive: false, pane: "shadowPane" }).addTo(this.way);
    }
  }

  visit(index) {
    const marker = this.markers[index].addTo(this.stops);
    this.map.setView(marker.getLatLng(), Math.max(this.map.getZoom(), 16), { animate: false });
    marker.openPopup();
  }

  visitChoice({ name, place }) {
    this.map.fitBounds([this.chosen.start, place], { padding: [60, 90], maxZoom: 16, animate: false });
    this.map.openPopup(element("b", "", name), place);
  }
}

function keepRight(pixels) {
  const heading = (from, to) => (from && to ? to.subtract(from).divideBy(from.distanceTo(to) || 1) : L.point(0, 0));
  return pixels.flatMap((pixel, at) => {
    const [before, after] = [heading(pixels[at - 1], pixel), heading(pixel, pixels[at + 1])];
    const turn = before.x * after.x + before.y * after.y;
    // A corner is mitred, but a U-turn has to cross the street.
    const sides = turn < -0.5 ? [before, after] : [before.add(after).divideBy(1 + turn)];
    return sides.map((side) => pixel.add([-side.y * LANE_OFFSET_PX, side.x * LANE_OFFSET_PX]));
  });
}
