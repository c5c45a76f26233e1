// Lines of longitude and latitude, for the Mercator projection that the daemon uses.

const STEPS = [
  0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30,
];
const DEGREE = Math.PI / 180;

const toY = (latitude) => -Math.asinh(Math.tan(latitude * DEGREE)) / DEGREE;
const toLatitude = (y) => Math.atan(Math.sinh(-y * DEGREE)) / DEGREE;

export function paintGraticule(context, camera, colours) {
  const { width, height, unit } = camera;
  const step = STEPS.find((step) => step * camera.scale > 70 * unit) ?? 30;
  const [[west, top], [east, bottom]] = [camera.toScene(0, 0), camera.toScene(width, height)];
  context.font = `${9.5 * unit}px ${colours.font}`;
  context.textBaseline = "alphabetic";
  for (const longitude of multiples(step, west, east)) {
    const x = Math.round(camera.toScreenX(longitude));
    const wrapped = longitude - 360 * Math.round(longitude / 360);
    rule(
      context,
      colours,
      [x, 0, 1, height],
      label(wrapped, "E", "W"),
      x + 4 * unit,
      height - 7 * unit,
    );
  }
  for (const latitude of multiples(
    step,
    Math.max(-85, toLatitude(bottom)),
    Math.min(85, toLatitude(top)),
  )) {
    const y = Math.round(camera.toScreenY(toY(latitude)));
    const text = y < height - 56 * unit ? label(latitude, "N", "S") : ""; // clear of the legend
    rule(context, colours, [0, y, width, 1], text, 8 * unit, y - 4 * unit);
  }
}

function rule(context, colours, box, text, x, y) {
  context.fillStyle = colours.grid;
  context.fillRect(...box);
  context.fillStyle = colours.link;
  context.fillText(text, x, y);
}

function* multiples(step, from, to) {
  for (let count = Math.ceil(from / step); count * step <= to; count++) yield count * step;
}

function label(degrees, positive, negative) {
  const size = Number(Math.abs(degrees).toFixed(4));
  return `${size}°${size % 180 === 0 ? "" : degrees > 0 ? positive : negative}`;
}
