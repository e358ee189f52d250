// The sections' lines and rings, in the map's own units.

class Shapes {
  constructor({ steps, points, parts, rings, metres }) {
    this.metres = metres;
    this.rings = rings;
    this.xy = Int32Array.from(steps);
    for (let i = 2; i < this.xy.length; i++) this.xy[i] += this.xy[i - 2];
    this.firstPoint = Shapes.offsets(points);
    this.firstPart = Shapes.offsets(parts);
    this.boxes = parts.map((_, section) => this.measure(section));
  }

  static offsets(counts) {
    const offsets = new Int32Array(counts.length + 1);
    counts.forEach((count, i) => (offsets[i + 1] = offsets[i] + count));
    return offsets;
  }

  /** Left, top, right and bottom; null for a section with no geometry. */
  measure(section) {
    const from = this.firstPoint[this.firstPart[section]];
    const to = this.firstPoint[this.firstPart[section + 1]];
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (let i = 2 * from; i < 2 * to; i++) {
      box[i % 2] = Math.min(box[i % 2], this.xy[i]);
      box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], this.xy[i]);
    }
    return from < to ? box : null;
  }

  /** The box around the network, less any strays so far off that they would shrink it to a dot. */
  extent() {
    const boxes = this.boxes.filter(Boolean);
    const sides = [0, 1, 2, 3].map((side) => Float64Array.from(boxes, (box) => box[side]).sort());
    const without = (strays) =>
      sides.map((sorted, side) => sorted.at(side < 2 ? strays : -1 - strays));
    const size = ([left, top, right, bottom]) => Math.max(right - left, bottom - top);
    const [all, most] = [without(0), without(Math.floor(boxes.length / 100))];
    return size(most) < size(all) / 20 ? most : all;
  }

  /** The sections whose boxes touch this one. */
  within([left, top, right, bottom]) {
    const found = [];
    this.boxes.forEach((box, section) => {
      if (box && box[2] >= left && box[0] <= right && box[3] >= top && box[1] <= bottom) {
        found.push(section);
      }
    });
    return found;
  }

  /** Calls `visit(from, to, isRing)` with the span of `xy` that each part takes. */
  eachPart(section, visit) {
    for (let part = this.firstPart[section]; part < this.firstPart[section + 1]; part++) {
      visit(2 * this.firstPoint[part], 2 * this.firstPoint[part + 1], this.rings[part]);
    }
  }

  /** How far a place is from a section; 0 inside a polygon. */
  distance(section, x, y) {
    const xy = this.xy;
    let [least, inside] = [Infinity, false];
    this.eachPart(section, (from, to, isRing) => {
      for (let i = from; i < to; i += 2) {
        const before = Math.max(from, i - 2);
        const [ax, ay] = [xy[before] - x, xy[before + 1] - y];
        const [dx, dy] = [xy[i] - xy[before], xy[i + 1] - xy[before + 1]];
        const along = Math.min(1, Math.max(0, -(ax * dx + ay * dy) / (dx * dx + dy * dy || 1)));
        least = Math.min(least, Math.hypot(ax + along * dx, ay + along * dy));
        if (isRing && ay > 0 !== ay + dy > 0 && ax - (ay * dx) / dy > 0) inside = !inside;
      }
    });
    return inside ? 0 : least;
  }

  nearest(x, y, reach) {
    let [best, least] = [null, reach];
    for (const section of this.within([x - reach, y - reach, x + reach, y + reach])) {
      const distance = this.distance(section, x, y);
      if (distance <= least) [best, least] = [section, distance];
    }
    return best;
  }

  /** The middle, direction and length of a section's longest straight piece. */
  longestPiece(section) {
    const xy = this.xy;
    let best = { length: -1 };
    this.eachPart(section, (from, to) => {
      for (let i = from; i < to - 2; i += 2) {
        const [dx, dy] = [xy[i + 2] - xy[i], xy[i + 3] - xy[i + 1]];
        const length = Math.hypot(dx, dy);
        if (length > best.length) {
          best = {
            x: xy[i] + dx / 2,
            y: xy[i + 1] + dy / 2,
            angle: Math.atan(dy / dx) || 0,
            length,
          };
        }
      }
    });
    return best;
  }
}
