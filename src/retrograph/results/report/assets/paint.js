// What is drawn on the canvas at a moment of the replay.

const MOST_RINGS = 300;
const LANDMARKS = 6; // nodes that are named where there is no room for all

class Painter {
  constructor(view) {
    const { canvas, width, height } = view;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    Object.assign(this, { view, scene: view.scene, context: canvas.getContext("2d"), named: [] });
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.bottom = height - (view.alongTime ? AXIS : 0);
  }

  style(properties) {
    return Object.assign(this.context, { globalAlpha: 1 }, properties);
  }

  colour(row) {
    const { colouring, alongTime } = this.view;
    if (row.ends && alongTime && this.scene.against(row)) return theme.against;
    if (colouring === "origin") {
      const [one, other = one] = row.ends ?? [row];
      return one.origin === other.origin ? theme.origin(one.origin) : theme.plain;
    }
    if (colouring === "given" && (!row.ends || !this.scene.someGiven)) return row.given ? theme.given : theme.inferred;
    if (row.ends && (alongTime || colouring === "given")) return theme.plain;
    return theme.shades[clamp(Math.floor(SHADES * this.scene.share(row.at)), 0, SHADES - 1)];
  }

  paint() {
    const { view, scene } = this;
    const doubtful = (rows) => (view.showsDoubt ? rows.filter((row) => row.from <= view.now && view.now < row.at) : []);
    const inView = scene.nodes.filter((node) => this.sees([view.point(node)]));
    const nodes = view.arrived(inView);
    if (view.alongTime) this.axis();
    this.context.beginPath();
    this.context.rect(0, 0, view.width, this.bottom);
    this.context.clip();
    if (view.alongTime && (!scene.crowdedWeb || view.zoom > 1)) this.intervals(nodes);
    const webbing = view.alongTime ? scene.edges.filter((edge) => edge.stem == null).length : 0;
    const faint = clamp(12 * Math.sqrt(view.zoom / (1 + webbing)), 0.16, 1);
    const thin = view.alongTime ? clamp(view.scale[1], 0.25, 1) : 1; // lest rows that overlap become a slab
    const twig = ({ ends }) => ends.some((node) => node.edges.length === 1);
    const opacity = (edge) => (edge.opacity ?? 1) * (edge.stem == null ? faint : twig(edge) ? thin : 1);
    for (const edge of doubtful(view.edges)) this.edge(edge, theme.ghost, view.stroke, opacity(edge));
    for (const node of doubtful(inView)) this.node(node, theme.ghost);
    // The young come first, so that the old lie on top.
    for (const edge of view.arrived(view.edges).reverse()) this.edge(edge, this.colour(edge), view.stroke, opacity(edge));
    const marked = view.arrived([view.chosen, view.hovered].filter(Boolean));
    for (const row of marked) {
      const own = row.ends ? [row] : view.arrived(row.edges);
      for (const edge of own) this.edge(edge, theme.text, Math.max(view.stroke, row.ends ? 2.5 : 1), edge.opacity ?? 0.85);
    }
    for (const node of nodes.sort((a, b) => !!a.given - !!b.given || b.at - a.at)) this.node(node, this.colour(node));
    for (const row of view.arrived(scene.suspects)) this.cross(row.ends ? pointOnPath(view.path(row), 0.75) : view.point(row));
    const matches = view.matches.filter((row) => row.drawn && row.group === scene.group);
    for (const node of matches.slice(0, MOST_RINGS)) this.ring(node, 1.2);
    for (const node of marked.filter((row) => !row.ends)) this.ring(node, 2.2);
    this.names(nodes, inView.length);
    if (view.alongTime && view.now < scene.end) this.line([view.across(view.now), 0], [view.across(view.now), this.bottom], theme.text);
  }

  sees(points) {
    const [right, bottom] = [this.view.width, this.bottom];
    const beyond = [([x]) => x < -5, ([x]) => x > right + 5, ([, y]) => y < -5, ([, y]) => y > bottom + 5];
    return !beyond.some((side) => points.every(side));
  }

  line(from, to, strokeStyle, lineWidth = 1, globalAlpha = 1) {
    const context = this.style({ strokeStyle, lineWidth, globalAlpha });
    context.beginPath();
    context.moveTo(...from);
    context.lineTo(...to);
    context.stroke();
  }

  axis() {
    const { view, scene, bottom } = this;
    this.line([0, bottom + 0.5], [view.width, bottom + 0.5], theme.plain);
    for (const { at, text } of scene.ticks(scene.start, scene.end, Math.max(2.5, view.scale[0] / 85))) {
      const x = Math.round(view.across(at)) + 0.5;
      this.line([x, 0], [x, bottom], theme.grid);
      this.line([x, bottom], [x, bottom + 5], theme.plain);
      const context = this.style({ font: "12px system-ui, sans-serif", fillStyle: theme.quiet });
      const length = context.measureText(text).width;
      context.fillText(text, clamp(x - length / 2, 0, view.width - length), bottom + 20);
    }
  }

  intervals(nodes) {
    const { view } = this;
    const thickness = clamp(0.62 * view.scale[1], 0.7, 9);
    for (const node of nodes.filter(({ from, to }) => from < to)) {
      const [left, right] = [view.across(node.from), view.across(node.to)];
      this.style({ fillStyle: this.colour(node), globalAlpha: theme.dark ? 0.36 : 0.22 }).fillRect(left, view.point(node)[1] - thickness / 2, right - left, thickness);
    }
  }

  edge(edge, colour, lineWidth, globalAlpha) {
    const path = this.view.path(edge);
    if (!this.sees(path)) return;
    const context = this.style({ strokeStyle: colour, fillStyle: colour, lineWidth, globalAlpha });
    context.beginPath();
    context.moveTo(...path[0]);
    if (path.length === 3) path.slice(1).forEach((corner) => context.lineTo(...corner));
    else context.bezierCurveTo(...path[1], ...path[2], ...path[3]);
    context.stroke();
    const crowded = path.length === 3 && this.view.scale[1] < 2.5;
    if (this.scene.arrows && !crowded) this.arrowhead(path, this.view.radius(edge.ends[1]), 2.5 + 2.6 * lineWidth);
  }

  /** Just short of the path's end, if there is room. */
  arrowhead(path, gap, size) {
    const [x, y] = path.at(-1);
    const away = (point) => Math.hypot(x - point[0], y - point[1]);
    const behind = [0.95, 0.85, 0.7, 0.5, 0].map((t) => pointOnPath(path, t)).find((point) => away(point) > gap + size);
    if (!behind) return;
    const [dx, dy] = [(behind[0] - x) / away(behind), (behind[1] - y) / away(behind)];
    const [context, base, half] = [this.context, gap + size, 0.4 * size];
    context.beginPath();
    context.moveTo(x + gap * dx, y + gap * dy);
    context.lineTo(x + base * dx - half * dy, y + base * dy + half * dx);
    context.lineTo(x + base * dx + half * dy, y + base * dy - half * dx);
    context.fill();
  }

  circle(node, radius) {
    this.context.beginPath();
    this.context.arc(...this.view.point(node), radius, 0, 2 * Math.PI);
  }

  /** Where some nodes have given dates, the others are hollow. */
  node(node, colour) {
    const [radius, hollow] = [this.view.radius(node), this.scene.someGiven && !node.given];
    const globalAlpha = this.view.colouring === "origin" ? node.sureness : 1;
    const lineWidth = Math.min(1.6, 0.5 * radius);
    const context = this.style({ fillStyle: hollow ? theme.ground : colour, strokeStyle: colour, lineWidth, globalAlpha });
    this.circle(node, hollow ? radius - lineWidth / 2 : radius);
    context.fill();
    if (hollow) context.stroke();
  }

  cross([x, y]) {
    for (const side of [-5, 5]) this.line([x - 5, y - side], [x + 5, y + side], theme.against, 2);
  }

  ring(node, lineWidth) {
    this.style({ strokeStyle: theme.text, lineWidth });
    this.circle(node, this.view.radius(node) + 3);
    this.context.stroke();
  }

  /** All names where there is room, and else those of the chosen node and the best connected. */
  names(nodes, crowd) {
    const { chosen, alongTime, namesRows } = this.view;
    const roomy = alongTime ? namesRows : crowd <= MOST_LABELS;
    const named = nodes.filter((node) => !node.unnamed).sort((a, b) => b.edges.length - a.edges.length);
    const some = roomy ? named : named.slice(0, LANDMARKS).filter((node) => node.edges.length > 3);
    for (const node of [...nodes.filter((node) => node === chosen), ...some]) this.name(node);
  }

  /** Unless it would cover a name that is already there. */
  name(node) {
    const { view } = this;
    const font = `${node === view.chosen ? "bold " : ""}12px system-ui, sans-serif`;
    const context = this.style({ font, fillStyle: theme.text, strokeStyle: theme.ground, lineWidth: 3.5, lineJoin: "round" });
    const text = node.brief ?? node.label;
    const [x, y] = view.point(node);
    const [gap, length] = [view.radius(node) + 5, context.measureText(text).width];
    const left = x + gap + length > view.width ? Math.max(0, x - gap - length) : x + gap;
    const base = Math.max(11, view.alongTime && view.namesRows ? y + 4 : y - 4);
    if (this.named.some((box) => Math.abs(box.base - base) < 12 && left < box.right && box.left < left + length)) return;
    this.named.push({ left, right: left + length, base });
    context.strokeText(text, left, base);
    context.fillText(text, left, base);
  }
}
