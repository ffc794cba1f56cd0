// The streets, coloured by their chance of a fare in one hour, and the legend for them.

// As for the points, but a thin line needs a darker yellow to show.
const RATE_COLOURS = ["#efd98f", "#fbbb4f", ...CLASS_COLOURS.slice(2)];
// In pixels at zoom 15, from the lowest class to the highest.
const RATE_WIDTHS = [2.2, 2.8, 3.4, 4, 4.6];

class Rates {
  constructor(map, data, stepsPerDegree) {
    Object.assign(this, { map, data, hour: null, classes: null });
    map.createPane("rates").style.zIndex = 210;
    const style = { renderer: L.canvas({ pane: "rates", padding: 0.5 }), interactive: false, smoothFactor: 0.5 };
    this.lines = decodeLines(data.lines, stepsPerDegree);
    this.layers = RATE_COLOURS.map((color) => L.polyline([], { ...style, color }).addTo(map));
    map.on("zoomend", () => this.setWidths());
    this.setWidths();
    this.ready = inflate(data.classes).then((classes) => {
      this.classes = classes;
      this.show(this.hour);
    });
  }

  setWidths() {
    const scale = 1.4 ** (this.map.getZoom() - 15);
    this.layers.forEach((layer, rank) => layer.setStyle({ weight: Math.max(RATE_WIDTHS[rank] * scale, 1) }));
  }

  // An hour of null hides the colours.
  show(hour) {
    this.hour = hour;
    const classOf = (line) => (hour === null ? 0 : this.classes?.[line * this.data.hours + hour]);
    this.layers.forEach((layer, rank) => layer.setLatLngs(this.lines.filter((_, line) => classOf(line) === rank + 1)));
    if (hour === null) return;
    const swatches = RATE_COLOURS.map((background, rank) => {
      const swatch = element("i", "swatch");
      Object.assign(swatch.style, { background, height: `${RATE_WIDTHS[rank] + 2}px` });
      return element("span", "", swatch, `${this.data.percents[rank]}%+`);
    });
    writeLegend("Chance of a fare in 100 m", swatches);
  }
}

async function inflate(base64) {
  const packed = new Blob([Uint8Array.from(atob(base64), (char) => char.charCodeAt(0))]);
  const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
