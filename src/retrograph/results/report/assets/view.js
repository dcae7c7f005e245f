// Where things lie on the canvas, as a network or along time, and what lies under a point.

const REACH = 6; // of the pointer, in pixels
const MOST_ZOOM = 400;
const MOST_LABELS = 40;
const NAMED_ROW = 13; // the height of a row that has room for its name
const AXIS = 30; // the height of the axis of time

function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - ax - along * dx, y - ay - along * dy);
}

/** A path is the three corners of a branch, or the four controls of a cubic curve. */
function pointOnPath(path, t) {
  const elbow = t < 0.5 ? [1 - 2 * t, 2 * t, 0] : [0, 2 - 2 * t, 2 * t - 1];
  const weights = path.length === 3 ? elbow : [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3];
  return [0, 1].map((axis) => path.reduce((sum, point, i) => sum + weights[i] * point[axis], 0));
}

class View {
  showsDoubt = true;
  showsNoise = true;
  matches = [];

  constructor(canvas, paint) {
    Object.assign(this, { canvas, paint });
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  open(scene) {
    Object.assign(this, { scene, now: scene.end, chosen: null, hovered: null });
  }

  /** Lay the scene out as a "network" or a "timeline", whole. */
  arrange(mode) {
    const { nodes, edges } = this.scene;
    this.alongTime = mode === "timeline";
    const bends = this.alongTime ? [] : edges.map(({ bends }) => [0, 1].map((axis) => (bends[axis] + bends[axis + 2]) / 2));
    const points = [...nodes.map((node) => this.place(node)), ...bends];
    this.bounds = [0, 1].map((axis) => limits(points.map((point) => point[axis])));
    if (this.alongTime) this.bounds = [[0, 1], [-0.5, this.bounds[1][1] + 0.5]];
    const rows = this.bounds[1][1] + 0.5;
    this.canvas.style.height = this.alongTime && rows <= 60 ? `${Math.max(240, rows * (rows < 25 ? 24 : 15) + AXIS + 24)}px` : "";
    this.fit();
  }

  /** A node's place in the layout, with y downward. */
  place(node) {
    return this.alongTime ? [this.scene.share(node.at), node.row] : [node.point[0], -node.point[1]];
  }

  fit() {
    this.look(this.bounds.map(([low, high]) => (low + high) / 2), 1);
  }

  /** Along time only the rows are zoomed, so that the whole history stays in view. */
  measure() {
    const { nodes, edges } = this.scene;
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const spans = this.bounds.map(([low, high]) => high - low);
    if (this.alongTime) {
      const pitch = (this.zoom * (this.height - AXIS - 24)) / spans[1];
      this.namesRows = pitch >= NAMED_ROW;
      const longest = limits(nodes.map((node) => (node.unnamed ? 0 : (node.brief ?? node.label).length)))[1];
      const names = this.namesRows ? Math.min(0.3 * this.width, 12 + 7.5 * Math.min(longest, 30)) : 0;
      this.scale = [Math.max(1, this.width - 36 - names), pitch];
      this.middle = [(this.width - names) / 2, (this.height - AXIS) / 2];
      this.stroke = clamp(pitch / 3.5, edges.length > 1500 ? 0.6 : 1, 1.6);
    } else {
      const room = [this.width, this.height].map((size) => Math.max(1, size - (nodes.length <= MOST_LABELS ? 100 : 24)));
      const scale = this.zoom * Math.min(...spans.map((span, axis) => room[axis] / (span + 1)));
      [this.scale, this.middle] = [[scale, scale], [this.width / 2, this.height / 2]];
      this.stroke = clamp((Math.min(...room) / 20) * Math.sqrt(this.zoom / edges.length), 0.5, 2.5);
    }
  }

  toScreen([x, y]) {
    const { middle, centre, scale } = this;
    return [middle[0] + (x - centre[0]) * scale[0], middle[1] + (y - centre[1]) * scale[1]];
  }

  point(node) {
    return this.toScreen(this.place(node));
  }

  /** The x of a moment on the timeline. */
  across(moment) {
    return this.toScreen([this.scene.share(moment), 0])[0];
  }

  /** From the edge's first end to its second. A branch drops from its parent, and follows its child's row. */
  path({ ends, bends, stem }) {
    const [from, to] = [this.point(ends[0]), this.point(ends[1])];
    if (!this.alongTime) return [from, this.toScreen([bends[0], -bends[1]]), this.toScreen([bends[2], -bends[3]]), to];
    if (stem != null) return [from, stem === 0 ? [from[0], to[1]] : [to[0], from[1]], to];
    const [middle, loop] = [(from[0] + to[0]) / 2, ends[0] === ends[1] ? 16 : 0];
    return [from, [middle - loop, from[1] - loop], [middle + loop, to[1] - loop], to];
  }

  radius(node) {
    if (this.alongTime) return clamp(this.scale[1] * 0.45, this.scene.nodes.length > 1000 ? 1.6 : 2.6, 4.5);
    return this.stroke * Math.min(5, 1.3 + 0.5 * Math.sqrt(node.edges.length));
  }

  /** Those that the replay has reached. */
  arrived(rows) {
    return rows.filter((row) => row.at <= this.now);
  }

  get edges() {
    return this.showsNoise ? this.scene.edges : this.scene.edges.filter((edge) => !(edge.p_tree < 0.5));
  }

  /** Put a point of the layout in the middle, or as near as keeps the picture in view. */
  look(centre, zoom = this.zoom) {
    this.zoom = clamp(zoom, 1, MOST_ZOOM);
    this.measure();
    this.centre = this.bounds.map(([low, high], axis) => {
      const half = this.alongTime ? (high - low) / (axis ? 2 * this.zoom : 2) : 0;
      return clamp(centre[axis], low + half, high - half);
    });
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
    this.redraw();
  }

  /** Zoom in on a node, or on the middle of an edge, until names show. */
  approach(row) {
    const places = (row.ends ?? [row]).map((node) => this.place(node));
    const centre = [0, 1].map((axis) => (places[0][axis] + places.at(-1)[axis]) / 2);
    const nodes = this.scene.nodes.length;
    const close = this.alongTime ? (this.zoom * (NAMED_ROW + 2)) / this.scale[1] : Math.sqrt(nodes) / 10;
    if (this.alongTime || nodes > MOST_LABELS) this.look(centre, Math.max(this.zoom, close));
  }

  pan(dx, dy) {
    this.look([this.centre[0] - dx / this.scale[0], this.centre[1] - dy / this.scale[1]]);
  }

  /** Zoom, keeping a point of the screen still. */
  magnify(factor, [x, y] = this.middle) {
    const before = this.zoom;
    this.look(this.centre, before * factor);
    const growth = this.zoom / before - 1;
    this.pan((this.middle[0] - x) * growth, (this.middle[1] - y) * growth);
  }

  /** The node, or else the edge, that is drawn at a point of the screen. */
  rowAt(point) {
    const nearest = (rows, distance) => {
      let [best, within] = [null, REACH];
      for (const row of this.arrived(rows)) {
        const away = distance(row);
        if (away < within) [best, within] = [row, away];
      }
      return best;
    };
    const toNode = (node) => {
      const [x, y] = this.point(node);
      return Math.hypot(x - point[0], y - point[1]) - this.radius(node);
    };
    const toEdge = (edge) => {
      const path = this.path(edge);
      const allBeyond = (axis, sign) => path.every((control) => sign * (control[axis] - point[axis]) > REACH);
      if ([0, 1].some((axis) => allBeyond(axis, 1) || allBeyond(axis, -1))) return Infinity;
      const line = Array.from({ length: 13 }, (_, i) => pointOnPath(path, i / 12));
      return Math.min(...line.slice(1).map((end, i) => distanceToSegment(point, line[i], end)));
    };
    return nearest(this.scene.nodes, toNode) ?? nearest(this.edges, toEdge);
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.measure();
      this.paint(this);
    });
  }
}
