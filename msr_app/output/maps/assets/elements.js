// Build the page's elements. Names from the data only ever become text nodes.
"use strict";

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter((child) => child));
  return made;
}

function iconMarker(place, content, size, options) {
  const icon = L.divIcon({ html: content, className: "", iconSize: [size, size] });
  return L.marker(place, { icon, keyboard: false, ...options });
}

// The spots on a line of pixels that lie `first`, `first + gap`, ... along it, with the direction there.
function* spotsAlong(pixels, first, gap) {
  let ahead = first;
  for (let end = 1; end < pixels.length; end++) {
    const from = pixels[end - 1];
    const step = pixels[end].subtract(from);
    const length = Math.hypot(step.x, step.y);
    for (; ahead < length; ahead += gap) {
      const pixel = from.add(step.multiplyBy(ahead / length));
      yield { pixel, angle: Math.atan2(step.y, step.x) };
    }
    ahead -= length;
  }
}
