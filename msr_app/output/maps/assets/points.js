// The pick-up points, sized and coloured by their chance in one hour, and the legend for them.

// From light to dark, so that the order survives any colour blindness.
const CLASS_COLOURS = ["#fff0b8", "#fdc968", "#f9933f", "#e5482b", "#a00d2e"];

class Points {
  constructor(map, data) {
    Object.assign(this, { map, data, hour: null });
    const style = { className: "point", color: "#5a2a12", weight: 1, opacity: 0.7, fillOpacity: 0.85 };
    const disc = L.circle([0, 0], { radius: data.radius, color: "#5a2a12", weight: 1, interactive: false });
    this.markers = data.places.map((place, id) =>
      L.circleMarker(place, style)
        .bindPopup(() => this.describe(id), { maxWidth: 240, autoPanPaddingTopLeft: [50, 60] })
        .on("popupopen", () => disc.setLatLng(place).addTo(map))
        .on("popupclose", () => disc.remove()),
    );
    this.layer = L.layerGroup(this.markers);
    map.on("zoomend", () => this.show(this.hour));
  }

  colourOf(chance) {
    return CLASS_COLOURS[Math.min(Math.floor((100 * chance) / this.data.classWidth), CLASS_COLOURS.length - 1)];
  }

  // The area follows the chance. Points shrink as the map zooms out, or they would hide the city.
  radiusOf(chance) {
    const scale = Math.min(Math.max(1.35 ** (this.map.getZoom() - 14), 0.5), 1.15);
    return scale * Math.min(Math.max(4.6 * Math.sqrt((100 * chance) / this.data.classWidth), 3), 14);
  }

  // By the low end of the interval, so that luck on a few passes does not come first.
  likeliestFirst() {
    const { chances, bounds: [low] } = this.hour;
    return [...this.markers.keys()].sort((one, other) => low[other] - low[one] || chances[other] - chances[one]);
  }

  // An hour of null hides the points.
  show(hour) {
    this.hour = hour;
    if (!hour) return this.layer.remove();
    this.layer.addTo(this.map);
    for (const id of this.likeliestFirst().reverse()) {
      const [marker, chance] = [this.markers[id], hour.chances[id]];
      marker.setRadius(this.radiusOf(chance)).setStyle({ fillColor: this.colourOf(chance) }).bringToFront();
      if (marker.isPopupOpen()) marker.getPopup().update();
    }
    this.drawLegend();
  }

  dot(chance) {
    const dot = element("i", "dot");
    dot.style.background = this.colourOf(chance);
    return dot;
  }

  drawLegend() {
    const width = this.data.classWidth;
    const classes = CLASS_COLOURS.map((_, rank) => {
      const typical = ((rank + 0.5) * width) / 100;
      const dot = this.dot(typical);
      dot.style.width = dot.style.height = `${2 * this.radiusOf(typical) + 1}px`;
      const top = rank === CLASS_COLOURS.length - 1;
      return element("span", "", dot, top ? `${rank * width}%+` : `${rank * width}–${(rank + 1) * width}%`);
    });
    writeLegend(`${this.data.label} of a fare at one pass`, classes);
  }

  describe(id) {
    const { name, words, bounds, perHour, fallbacks } = this.hour;
    const slot = this.data.slots[this.hour.slot];
    const about = this.data.estimated ? "about " : "";
    return element(
      "div",
      "",
      element("b", "", `${this.data.names[id]} (#${id})`),
      element("div", "", `${this.data.label} at one pass: ${words[id]} (${bounds.map((end) => Math.round(end[id])).join("–")}%)`),
      element("div", "quiet", `${slot.hails[id]} fares in ${about}${slot.passes[id]} passes, ${slot.name}`),
      element("div", "quiet", `${perHour[id]} pick-ups an hour, ${name}`),
      fallbackNote(fallbacks[id]),
    );
  }

  visit(id) {
    this.map.setView(this.data.places[id], Math.max(this.map.getZoom(), 15), { animate: false });
    this.markers[id].openPopup();
  }
}

function fallbackNote(fallback) {
  return fallback && element("span", "quiet", `No passes seen at this hour: the chance rests on ${fallback}.`);
}
