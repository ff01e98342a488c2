((group, {relief, image, shapes}) => {
  if (relief) L.imageOverlay(relief.source, relief.bounds, {opacity: 0.75, className: "overlay-relief"}).addTo(group);
  if (image) L.imageOverlay(image.source, image.bounds, {opacity: 0.62, className: "overlay-grid"}).addTo(group);
  for (const {rings, label, style} of shapes) {
    const text = document.createElement("span");
    text.textContent = label;
    L.polygon(rings, style).bindTooltip(text, {sticky: true}).addTo(group);
  }
})
