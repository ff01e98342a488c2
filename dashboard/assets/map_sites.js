// Sites are painted on the map's canvas: a thousand HTML markers would take seconds.
(() => {
  const MOST_LABELS = 40, LABEL_WIDTH_PX = 90, HANDLE_PX = 32;
  const LABEL_HEIGHT_PX = 11, LABEL_FONT = `600 ${LABEL_HEIGHT_PX}px sans-serif`;
  const CORNERS = {
    square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
    triangle: [[0, -1.2], [1.15, 0.85], [-1.15, 0.85]],
    bolt: [[0.35, -1], [-0.65, 0.2], [-0.05, 0.2], [-0.35, 1], [0.65, -0.2], [0.05, -0.2]],
  };

  function paint(pen, shape, x, y, radius, fill, stroke, width) {
    pen.beginPath();
    if (CORNERS[shape]) CORNERS[shape].forEach(([dx, dy]) => pen.lineTo(x + dx * radius, y + dy * radius));
    else pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.closePath();
    Object.assign(pen, {fillStyle: fill, strokeStyle: stroke, lineWidth: width});
    pen.fill();
    pen.stroke();
  }

  const labelOf = site => site.id.length > 14 ? `${site.id.slice(0, 13)}…` : site.id;

  // Of labels that would print over each other, the selected site's stays, then a used one's, then the topmost.
  function withRoomForLabels(sites, selected) {
    const pen = Object.assign(document.createElement("canvas").getContext("2d"), {font: LABEL_FONT});
    const rank = site => site.id === selected ? 0 : site.faded ? 2 : 1, boxes = [];
    return [...sites].reverse().sort((a, b) => rank(a) - rank(b)).filter(site => {
      const at = window.map.project(site.at), width = Math.min(pen.measureText(labelOf(site)).width, LABEL_WIDTH_PX);
      const box = L.bounds(at, at.add([width, LABEL_HEIGHT_PX]));
      return !boxes.some(other => other.overlaps(box)) && boxes.push(box);
    });
  }

  const SiteMarker = L.CircleMarker.extend({
    // Leaflet repaints only within these bounds, so they take in the ring, the bolt and the label.
    _updateBounds() {
      const reach = this._radius + HANDLE_PX / 2;
      this._pxBounds = L.bounds(
        this._point.subtract([reach, reach]), this._point.add([reach + LABEL_WIDTH_PX, reach]));
    },

    _updatePath() {
      if (!this._renderer._drawing || this._empty()) return;
      const pen = this._renderer._ctx, {x, y} = this._point, radius = this._radius;
      const {site, kind, colours, isLabelled, isSelected} = this.options;
      pen.save();
      pen.setLineDash([]);
      Object.assign(pen, {globalAlpha: 1, lineJoin: "round"});
      const ring = site.flagged ? colours.flagged : site.ring;
      if (ring) paint(pen, "circle", x, y, radius + 6, `${ring}30`, ring, 2.5);
      if (site.flagged) {
        Object.assign(pen, {font: "900 16px sans-serif", fillStyle: colours.flagged});
        pen.fillText("!", x + radius + 6, y - radius);
      }
      if (site.faded) paint(pen, kind.shape, x, y, radius - 1, "#FFF", colours.faded, 1.5);
      else if (site.fill) paint(pen, kind.shape, x, y, radius + 1.5, site.fill, colours.text, 1);
      else paint(pen, kind.shape, x, y, radius, kind.colour, "#FFF", 1.5);
      if (site.charger) paint(pen, "bolt", x - radius - 2, y - radius - 1, 7, colours.charger, colours.text, 0.8);
      if (isLabelled(site)) {
        const text = labelOf(site);
        Object.assign(pen, {font: LABEL_FONT, strokeStyle: "#FFF", lineWidth: 3});
        pen.fillStyle = site.faded ? colours.faded : colours.text;
        const left = x + (isSelected ? HANDLE_PX / 2 + 4 : radius + (ring ? 10 : 5));
        pen.strokeText(text, left, y + 4, LABEL_WIDTH_PX);
        pen.fillText(text, left, y + 4, LABEL_WIDTH_PX);
      }
      pen.restore();
    },
  });

  function addHandle(group, site, draggable) {
    const icon = L.divIcon({className: "site-handle", iconSize: [HANDLE_PX, HANDLE_PX]});
    L.marker(site.at, {icon, draggable, interactive: draggable, keyboard: false})
      .on("dragend", event => planner.send(event.target.getLatLng(), site.id, true))
      .addTo(group);
  }

  planner.addDots = (group, {dots, colour}) => dots.forEach(at => L.circleMarker(
    at, {radius: 2.5, stroke: false, fillColor: colour, fillOpacity: 0.7, interactive: false}).addTo(group));

  planner.addSites = (group, {sites, kinds, colours, selected, draggable}) => {
    let countedFor, labelled;
    const isLabelled = site => {
      const bounds = window.map.getBounds(), box = bounds.toBBoxString();
      if (box !== countedFor) {
        const inView = sites.filter(each => bounds.contains(each.at));
        labelled = new Set(inView.length <= MOST_LABELS ? withRoomForLabels(inView, selected) : []);
      }
      countedFor = box;
      return labelled.has(site);
    };
    const markers = L.featureGroup(sites.map(site => {
      const kind = kinds[site.kind];
      const look = {site, kind, colours, isLabelled, isSelected: site.id === selected};
      return new SiteMarker(site.at, {...look, radius: kind.radius, bubblingMouseEvents: false});
    }));
    const tooltip = marker => Object.assign(document.createElement("div"), {textContent: marker.options.site.text});
    markers.bindTooltip(tooltip, {className: "site-tooltip", direction: "top", offset: [0, -8]})
      .on("click", event => planner.send(event.layer.getLatLng(), event.layer.options.site.id))
      .addTo(group);
    const chosen = sites.find(site => site.id === selected);
    if (chosen) addHandle(group, chosen, draggable);
    planner.sites = sites;
  };
})();
