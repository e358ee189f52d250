// The map: what it shows, and moving about in it.

const CLICK_REACH = 10; // Pixels.
const SETTLE_MILLISECONDS = 120;
const QUICK_SECTIONS = 3000; // With more in view, a drag moves the last picture until it settles.

/** For each theme: its title, its legend, and each section's place in that legend. */
function theme(plan, { theme: name, scenario, year }) {
  const outcome = plan.outcome(scenario, year);
  const { treatment, condition, change, certainty } = plan.legends;
  const when = `${year}${plan.scenarioWords(scenario)}`;
  const [title, legend, place] = {
    treatment: [`Treatments in ${when}`, treatment, (s) => outcome.option[s]],
    condition: [
      `${plan.scale} at the end of ${when}`,
      condition,
      (s) => plan.grade(outcome.reading[s]),
    ],
    start: [
      `${plan.scale} at the start of ${plan.years[0]}`,
      condition,
      (s) => plan.grade(plan.sections.start[s]),
    ],
    change: [`Changes from the announced plan in ${when}`, change, (s) => plan.change(outcome, s)],
    certainty: [
      "How certain each section's first work is",
      certainty,
      (s) => plan.sections.certainty[s],
    ],
  }[name];
  const symbolOf = (section) =>
    (plan.isPlanned(section) && legend[place(section)]) || plan.legends.skipped;
  return { title, legend: [...legend, plan.legends.skipped], symbolOf };
}

class RoadMap {
  constructor(plan, onPick) {
    Object.assign(this, { plan, onPick, picked: null, pointers: new Map() });
    this.shapes = new Shapes(plan.shapes);
    this.canvas = byId("canvas");
    this.view = { width: this.canvas.clientWidth || 800, height: this.canvas.clientHeight || 600 };
    this.home = this.shapes.extent();
    this.fit(this.home);
    this.leastZoom = this.view.zoom / 40;
    this.listen();
  }

  show(choice) {
    this.theme = theme(this.plan, choice);
    this.picked = choice.section;
    byId("map-caption").textContent = this.theme.title;
    this.writeLegend();
    this.draw();
  }

  writeLegend() {
    const counts = new Map(this.theme.legend.map((symbol) => [symbol, 0]));
    for (let section = 0; section < this.plan.count; section++) {
      const symbol = this.theme.symbolOf(section);
      counts.set(symbol, counts.get(symbol) + 1);
    }
    const shape = this.shapes.rings.includes(1) ? "" : "line";
    const entry = ([symbol, count]) =>
      element(
        "li",
        {},
        swatch(symbol, shape),
        element("span", {}, symbol.label),
        element("b", {}, whole(count)),
      );
    byId("legend").replaceChildren(...[...counts].filter(([, count]) => count).map(entry));
  }

  /** `sharpness` is the canvas' pixels to one of the page's. */
  draw(sharpness = devicePixelRatio) {
    const { canvas, view, plan } = this;
    clearTimeout(this.settling);
    canvas.style.transform = "";
    [canvas.width, canvas.height] = [view.width * sharpness, view.height * sharpness];
    const pen = canvas.getContext("2d");
    pen.scale(sharpness, sharpness);
    const picture = new Picture(pen, this.shapes, view);
    picture.roads(this.theme.symbolOf);
    if (this.picked !== null) picture.highlight(this.picked, this.theme.symbolOf(this.picked));
    picture.labels((section) => plan.text("name", section));
    const bar = picture.scaleBar(plan.units);
    Object.assign(canvas.dataset, { scale: bar?.words ?? "", scalePixels: bar?.pixels ?? "" });
    this.drawn = { ...view, crowded: picture.visible.length > QUICK_SECTIONS };
  }

  moved() {
    const { view, drawn } = this;
    if (!drawn.crowded) return this.draw();
    const [dx, dy] = [(drawn.x - view.x) * view.zoom, (drawn.y - view.y) * view.zoom];
    this.canvas.style.transform = `translate(${dx}px, ${dy}px) scale(${view.zoom / drawn.zoom})`;
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.draw(), SETTLE_MILLISECONDS);
  }

  fit([left, top, right, bottom], share = 0.92) {
    const { width, height } = this.view;
    const zoom = share * Math.min(width / (right - left + 1), height / (bottom - top + 1));
    Object.assign(this.view, {
      x: (left + right) / 2,
      y: (top + bottom) / 2,
      zoom: Math.min(zoom, 4),
    });
  }

  /** Brings a section to the middle, with its surroundings. */
  goTo(section) {
    const [box, before] = [this.shapes.boxes[section], this.view.zoom];
    if (!box) return;
    this.fit(box, 0.15);
    this.view.zoom = Math.max(this.view.zoom, Math.min(before, 4 * this.view.zoom));
  }

  pan(dx, dy) {
    this.view.x -= dx / this.view.zoom;
    this.view.y -= dy / this.view.zoom;
    this.moved();
  }

  /** Zooms about a place, given in pixels from the middle. */
  zoom(factor, [dx, dy] = [0, 0]) {
    const { view } = this;
    const zoom = Math.min(20, Math.max(this.leastZoom, view.zoom * factor));
    view.x += dx / view.zoom - dx / zoom;
    view.y += dy / view.zoom - dy / zoom;
    view.zoom = zoom;
    this.moved();
  }

  fromMiddle({ clientX, clientY }) {
    const { left, top, width, height } = this.canvas.parentElement.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  listen() {
    const on = (name, act) => this.canvas.addEventListener(name, act, { passive: false });
    on("pointerdown", (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, this.fromMiddle(event));
      this.dragged = 0;
    });
    on("pointermove", (event) => this.drag(event));
    on("lostpointercapture", (event) => this.pointers.delete(event.pointerId));
    on("click", (event) => this.dragged < 5 && this.pick(this.fromMiddle(event)));
    on("dblclick", (event) => this.zoom(2, this.fromMiddle(event)));
    on("wheel", (event) => {
      // Until the map is clicked, the wheel scrolls the page past it.
      if (document.activeElement !== this.canvas && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(2 ** Math.max(-0.5, Math.min(0.5, -event.deltaY / 200)), this.fromMiddle(event));
    });
    on("keydown", (event) => {
      const step = {
        ArrowLeft: [80, 0],
        ArrowRight: [-80, 0],
        ArrowUp: [0, 80],
        ArrowDown: [0, -80],
      }[event.key];
      if (!step) return;
      event.preventDefault();
      this.pan(...step);
    });
    byId("zoom-in").onclick = () => this.zoom(2);
    byId("zoom-out").onclick = () => this.zoom(0.5);
    byId("zoom-all").onclick = () => {
      this.fit(this.home);
      this.draw();
    };
    new ResizeObserver(() => this.resized()).observe(this.canvas);
  }

  /** One pointer moves the map, and two pinch it. */
  drag(event) {
    const [before, now] = [this.pointers.get(event.pointerId), this.fromMiddle(event)];
    if (!before) return;
    this.pointers.set(event.pointerId, now);
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    const other = [...this.pointers.values()].find((place) => place !== now);
    this.dragged += apart(before, now);
    if (other) this.zoom((apart(now, other) + 1) / (apart(before, other) + 1), other);
    else this.pan(now[0] - before[0], now[1] - before[1]);
  }

  pick([dx, dy]) {
    const { x, y, zoom } = this.view;
    this.onPick(this.shapes.nearest(x + dx / zoom, y + dy / zoom, CLICK_REACH / zoom));
  }

  resized() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || width === this.view.width || matchMedia("print").matches) return;
    Object.assign(this.view, { width, height, zoom: (this.view.zoom * width) / this.view.width });
    this.draw();
  }
}
