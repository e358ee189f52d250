// One picture of the map: roads, street names and the scale bar.

const PIXELS_PER_MM = 3.2;
const MOST_LABELS = 40;
const MOST_LABEL_TRIES = 2000;
const SECTIONS_PER_PATH = 200; // Browsers are slow to draw one huge path.

class Picture {
  /** `view` has the middle's `x` and `y`, the `zoom` in pixels per unit, `width` and `height`. */
  constructor(pen, shapes, view) {
    Object.assign(this, { pen, shapes, view });
    const [across, down] = [view.width / 2 / view.zoom, view.height / 2 / view.zoom];
    [this.left, this.top] = [view.x - across, view.y - down];
    this.visible = shapes.within([this.left, this.top, view.x + across, view.y + down]);
    pen.lineJoin = "round";
  }

  /** Each section in the symbol that `symbolOf` gives it, thinner where they crowd. */
  roads(symbolOf) {
    const groups = new Map();
    for (const section of this.visible) {
      const symbol = symbolOf(section);
      if (!groups.has(symbol)) groups.set(symbol, []);
      groups.get(symbol).push(section);
    }
    const thinning = Math.min(1, Math.max(0.2, Math.sqrt(1500 / this.visible.length)));
    for (const [symbol, sections] of [...groups].sort(([a], [b]) => a.level - b.level)) {
      const width = Math.max(0.7, symbol.width * PIXELS_PER_MM * thinning);
      for (let i = 0; i < sections.length; i += SECTIONS_PER_PATH) {
        this.paint(sections.slice(i, i + SECTIONS_PER_PATH), symbol, width);
      }
    }
  }

  highlight(section, symbol) {
    this.paint([section], { colour: "#1c2733" }, 14, 14);
    this.paint([section], { colour: "#fff59d" }, 11, 11);
    this.paint([section], symbol, 4);
  }

  paint(sections, { colour, dashed }, width, outline = Math.min(width, 1)) {
    const { pen, shapes, left, top } = this;
    const [xy, zoom] = [shapes.xy, this.view.zoom];
    const [lines, areas] = [new Path2D(), new Path2D()];
    for (const section of sections) {
      shapes.eachPart(section, (from, to, isRing) => {
        const path = isRing ? areas : lines;
        // The nudge gives a point, or a very short line, something to draw.
        path.moveTo((xy[from] - left) * zoom - 0.1, (xy[from + 1] - top) * zoom);
        for (let i = Math.min(from + 2, to - 2); i < to; i += 2) {
          path.lineTo((xy[i] - left) * zoom, (xy[i + 1] - top) * zoom);
        }
      });
    }
    pen.strokeStyle = pen.fillStyle = colour;
    pen.lineCap = width > 1.5 ? "round" : "square";
    pen.setLineDash(dashed && width > 1.5 ? [1.5 * width, 1.8 * width] : []);
    pen.lineWidth = width;
    pen.stroke(lines);
    pen.setLineDash([]);
    pen.globalAlpha = dashed ? 0.55 : 1;
    pen.fill(areas);
    pen.globalAlpha = 1;
    pen.lineWidth = outline;
    pen.stroke(areas);
  }

  /** Names the streets that have the most length in view, where there is room. */
  labels(nameOf) {
    if (this.visible.length > MOST_LABEL_TRIES) return;
    const streets = new Map();
    for (const section of this.visible.filter(nameOf)) {
      const piece = this.shapes.longestPiece(section);
      if (piece.length < 0) continue;
      const street = streets.get(nameOf(section)) ?? { length: 0, pieces: [] };
      street.length += piece.length;
      street.pieces.push(piece);
      streets.set(nameOf(section), street);
    }
    const taken = [];
    this.pen.font = "11px system-ui, sans-serif";
    for (const [name, street] of [...streets].sort(([, a], [, b]) => b.length - a.length)) {
      const width = this.pen.measureText(name).width;
      if (taken.length >= MOST_LABELS || street.length * this.view.zoom < 1.3 * width) continue;
      street.pieces.sort((a, b) => b.length - a.length);
      street.pieces.some((piece) => this.label(name, width, piece, taken));
    }
  }

  label(name, width, piece, taken) {
    const { pen, view } = this;
    const [x, y] = [(piece.x - this.left) * view.zoom, (piece.y - this.top) * view.zoom];
    const across = (Math.abs(Math.cos(piece.angle)) * width) / 2 + 16;
    const down = (Math.abs(Math.sin(piece.angle)) * width) / 2 + 16;
    const inView = x > across && x < view.width - across && y > down && y < view.height - down;
    const clashes = (other) =>
      Math.abs(other.x - x) < other.across + across && Math.abs(other.y - y) < other.down + down;
    if (!inView || taken.some(clashes)) return false;
    pen.save();
    pen.translate(x, y);
    pen.rotate(piece.angle);
    this.write(name, 0, -6, "center");
    pen.restore();
    return taken.push({ x, y, across, down });
  }

  write(text, x, y, align) {
    const pen = this.pen;
    Object.assign(pen, {
      textAlign: align,
      lineWidth: 3,
      strokeStyle: "#fff",
      fillStyle: "#1c2733",
    });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }

  /** Draws a round distance of at most 140 pixels, and returns it in words with its width. */
  scaleBar(units) {
    const { pen, view } = this;
    if (!this.shapes.metres) return null;
    const metresPerPixel = this.shapes.metres / view.zoom;
    const room = 140 * metresPerPixel;
    const [name, size] = room >= units.long[1] ? units.long : units.short;
    const power = 10 ** Math.floor(Math.log10(room / size));
    const round = [5, 2, 1].map((digit) => digit * power).find((value) => value <= room / size);
    const [words, pixels] = [
      `${round.toLocaleString("en-US")} ${name}`,
      (round * size) / metresPerPixel,
    ];
    const y = view.height - 14;
    pen.fillStyle = "#ffffffdd";
    pen.fillRect(6, y - 24, Math.max(pixels, 60) + 16, 32);
    Object.assign(pen, {
      strokeStyle: "#1c2733",
      lineWidth: 1.5,
      font: "12px system-ui, sans-serif",
    });
    pen.stroke(new Path2D(`M14 ${y - 5} v5 h${pixels} v-5`));
    this.write(words, 18, y - 8, "left");
    return { words, pixels };
  }
}
