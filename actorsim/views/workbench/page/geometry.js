// Paths as lists of points, which both the wires and what travels on them follow.

/** A cubic Bézier curve. @param {Point} a @param {Point} b @param {Point} c @param {Point} d */
function curve(a, b, c, d) {
  return Array.from({ length: 17 }, (_, place) => {
    const t = place / 16;
    const s = 1 - t;
    /** @param {number} k */
    const mix = (k) => s ** 3 * a[k] + 3 * s * t * (s * b[k] + t * c[k]) + t ** 3 * d[k];
    return /** @type {Point} */ ([mix(0), mix(1)]);
  });
}

/** Leave and arrive level. @param {Point} from @param {Point} to @returns {Point[]} */
export function bend(from, to) {
  if (Math.abs(from[1] - to[1]) < 0.5) return [from, to];
  const middle = (from[0] + to[0]) / 2 - 4;
  return [...curve(from, [middle, from[1]], [middle, to[1]], [to[0] - 8, to[1]]), to];
}

/** Round the corners of a path of level and upright lines. @param {Point[]} corners */
export function rounded(corners) {
  return corners.flatMap((corner, place) => {
    const around = [corners[place - 1], corners[place + 1]];
    if (!around[0] || !around[1]) return [corner];
    const radius = Math.min(10, ...around.map((other) => distance(corner, other) / 2));
    const [from, to] = around.map((other) =>
      along([corner, other], radius / distance(corner, other)),
    );
    return radius ? curve(from, corner, corner, to) : [corner];
  });
}

/** @param {Point} one @param {Point} other */
export function distance(one, other) {
  return Math.hypot(one[0] - other[0], one[1] - other[1]);
}

/** The point at a share of a path's length. @param {Point[]} path @param {number} share @returns {Point} */
export function along(path, share) {
  const lengths = path.slice(1).map((point, place) => distance(path[place], point));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [place, length] of lengths.entries()) {
    if (left < length) {
      const [[x, y], [toX, toY]] = [path[place], path[place + 1]];
      return [x + ((toX - x) * left) / length, y + ((toY - y) * left) / length];
    }
    left -= length;
  }
  return path[path.length - 1];
}

/** The straight way from the border of one box to that of another. @param {Box} one @param {Box} other */
export function straight(one, other) {
  /** @param {Box} from @param {Box} to @returns {Point} */
  const border = (from, to) => {
    const [x, y] = [from.x + from.width / 2, from.y + from.height / 2];
    const [dx, dy] = [to.x + to.width / 2 - x, to.y + to.height / 2 - y];
    const share = Math.min(from.width / 2 / Math.abs(dx), from.height / 2 / Math.abs(dy), 1);
    return [x + dx * share, y + dy * share];
  };
  return [border(one, other), border(other, one)];
}

/** Tell whether a straight path runs through a box. @param {Point[]} path @param {Box} box */
export function crosses([from, to], box) {
  let [enter, leave] = [0, 1];
  [
    [box.x, box.width],
    [box.y, box.height],
  ].forEach(([start, size], axis) => {
    const shares = [start, start + size].map(
      (edge) => (edge - from[axis]) / (to[axis] - from[axis]),
    );
    enter = Math.max(enter, Math.min(...shares));
    leave = Math.min(leave, Math.max(...shares));
  });
  return enter < leave;
}
