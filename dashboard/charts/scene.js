// Fits a 3-D scene to its panel, and keeps its labels inside and apart. Plotly does neither.
const FOCAL_LENGTH = 1 / Math.tan(Math.PI / 8);
// Room for the axes' numbers and titles.
const MARGIN_PX = { left: 58, right: 62, top: 6, bottom: 46 };
const DEPTH_SHARE = 0.65;
const VIEW = { x: 0.26, y: -0.93, z: 0.26 };
const VIEW_DISTANCE = 4;
const AXES = ["x", "y", "z"];
const LABEL = { heightPx: 22, letterPx: 6.2, paddingPx: 12 };

const vector = (point) => AXES.map((axis) => point[axis]);
const named = (values) => Object.fromEntries(AXES.map((axis, n) => [axis, values[n]]));
const dot = (a, b) => a.reduce((sum, value, n) => sum + value * b[n], 0);
const plus = (a, b, times = 1) => a.map((value, n) => value + times * b[n]);
const unit = (a) => a.map((value) => value / Math.hypot(...a));
const cross = (a, b) => [1, 2, 0].map((n) => a[n] * b[(n + 1) % 3] - a[(n + 1) % 3] * b[n]);

// `pixel` takes a point of the scene's box, whose centre is at 0, to the panel.
function lens({ eye, center }, width, height) {
  const ahead = unit(plus(vector(center), vector(eye), -1));
  const right = unit(cross(ahead, [0, 0, 1]));
  const up = cross(right, ahead);
  const pixel = (point) => {
    const away = plus(point, vector(eye), -1);
    const scale = (FOCAL_LENGTH * height) / 2 / dot(away, ahead);
    return [width / 2 + scale * dot(away, right), height / 2 - scale * dot(away, up)];
  };
  return { pixel, right, up };
}

function fitScene(width, height) {
  const { left, right, top, bottom } = MARGIN_PX;
  const [roomX, roomY] = [Math.max(80, width - left - right), Math.max(80, height - top - bottom)];
  const unitsPerPx = (2 * VIEW_DISTANCE) / FOCAL_LENGTH / height;
  let [size, center, camera] = [[1, 1, 1], [0, 0, 0]];
  for (let round = 0; round < 30; round++) {
    camera = { center: named(center), eye: named(plus(center, vector(VIEW), VIEW_DISTANCE)) };
    const view = lens(camera, width, height);
    const corners = [...Array(8).keys()].map((bits) =>
      view.pixel(size.map((length, n) => length * (((bits >> n) & 1) - 0.5))),
    );
    const [xs, ys] = [0, 1].map((n) => corners.map((corner) => corner[n]));
    const [x0, x1, y0, y1] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const [across, tall] = [size[0] * (roomX / (x1 - x0)) ** 0.5, size[2] * (roomY / (y1 - y0)) ** 0.5];
    size = [across, DEPTH_SHARE * Math.min(across, tall), tall];
    center = plus(center, view.right, ((x0 + x1) / 2 - left - roomX / 2) * unitsPerPx * 0.5);
    center = plus(center, view.up, (top + roomY / 2 - (y0 + y1) / 2) * unitsPerPx * 0.5);
  }
  return { camera, aspectmode: "manual", aspectratio: named(size) };
}

// Each label takes the nearest place that is inside the panel, free of the others, and hides fewest points.
function placeLabels(scene, traces, width, height) {
  const { pixel } = lens(scene.camera, width, height);
  const ranges = AXES.map((axis) => scene[`${axis}axis`].range);
  const at = (values) =>
    pixel(ranges.map(([low, high], n) => ((values[n] - low) / (high - low) - 0.5) * scene.aspectratio[AXES[n]]));
  const points = traces.flatMap((trace) => trace.x.map((_, i) => at(AXES.map((axis) => trace[axis][i]))));
  const taken = [];
  for (const label of scene.annotations ?? []) {
    const [x, y] = at(vector(label));
    const letters = label.text.replace(/&#\d+;/g, "x").length;
    const half = [(letters * LABEL.letterPx + LABEL.paddingPx) / 2, LABEL.heightPx / 2];
    const options = [16, 40, 70].flatMap((gap) =>
      [...Array(16).keys()].map((step) => {
        const turn = (step * Math.PI) / 8;
        const [ax, ay] = [Math.cos(turn) * (half[0] + gap), Math.sin(turn) * (half[1] + gap)];
        const covers = ([px, py], [padX, padY]) =>
          Math.abs(px - x - ax) < half[0] + padX && Math.abs(py - y - ay) < half[1] + padY;
        const beyond = (middle, reach, low, high) => Math.max(0, low - middle + reach, middle + reach - high);
        const outside =
          beyond(x + ax, half[0], MARGIN_PX.left, width - MARGIN_PX.right) +
          beyond(y + ay, half[1], MARGIN_PX.top, height - MARGIN_PX.bottom);
        const clashes = taken.filter((other) => covers(other.middle, other.half)).length;
        const hidden = points.filter((point) => covers(point, [4, 4])).length;
        return { ax, ay, fault: 20 * outside + 500 * clashes + 5 * hidden + gap / 4 };
      }),
    );
    const { ax, ay } = options.reduce((best, option) => (option.fault < best.fault ? option : best));
    Object.assign(label, { ax, ay, xanchor: "center", yanchor: "middle" });
    taken.push({ middle: [x + ax, y + ay], half });
  }
}
