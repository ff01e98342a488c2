((group, {text, towards}) => {
  const note = L.control({position: "bottomright"});
  note.onAdd = () => {
    const box = L.DomUtil.create("div", "wind-note");
    box.innerHTML = `<svg width="26" height="26" viewBox="-13 -13 26 26">
      <path d="M0-12 7-2H2V12H-2V-2H-7z" fill="currentColor" transform="rotate(${towards})"/></svg>`;
    box.append(text);
    return box;
  };
  // A control outlives the layers, so an empty layer takes it on and off the map.
  L.layerGroup().on("add", ({target}) => note.addTo(target._map)).on("remove", () => note.remove()).addTo(group);
})
