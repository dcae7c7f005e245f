// The sortable table of nodes, edges or groups.

const FIRST_ROWS = 15;
const LONGEST_LINE = 24; // of a cell, in characters
const KINDS = ["nodes", "edges", "groups"];
const NAME = { needs: "label", title: "Name" };
const collator = new Intl.Collator("en", { numeric: true });

/** A row's interval and estimate along the whole history of its network. */
function intervalBar(row, inDates) {
  const { start, end, total } = row.group;
  const dated = inDates && row.date != null && start < end;
  const [{ at, from, to }, first, last] = [timesOf(row, dated), ...(dated ? [start, end] : [0, Math.max(1, total - 1)])];
  const place = (moment) => `${clamp((100 * (moment - first)) / (last - first), 0, 100)}%`;
  const [span, mark] = [element("i", { hidden: from === to }), element("b")];
  Object.assign(span.style, { left: place(from), right: `calc(100% - ${place(to)})` });
  mark.style.left = place(at);
  return element("span", { className: `track${dated && !row.given ? " inferred" : ""}`, ariaHidden: "true" }, span, mark);
}

class Table {
  kind = "nodes";
  matches = null;

  constructor() {
    for (const kind of KINDS) byId(`show-${kind}`).addEventListener("click", () => this.show(kind));
    byId("show-groups").hidden = !data.by;
    byId("more").addEventListener("click", () => this.fill(4 * this.limit));
    addEventListener("resize", () => this.fit());
  }

  open(scene) {
    this.scene = scene;
    if (this.kind !== "groups") this.show(this.kind);
  }

  /** Keep to these nodes and groups, the best first, and to all nodes of the `named` groups. Null ends that. */
  filter(matches, named) {
    Object.assign(this, { matches, named });
    this.show(this.kind);
  }

  rowsOf(kind) {
    const { scene, matches, named } = this;
    if (!matches) return { nodes: allNodes.filter((node) => node.group === scene.group), edges: scene.edges, groups }[kind];
    if (kind === "groups") return [...new Set(matches.map((row) => row.group ?? row))];
    const nodes = new Set([...matches.filter((row) => !isGroup(row)), ...allNodes.filter((node) => named.includes(node.group))]);
    return kind === "nodes" ? [...nodes] : scene.edges.filter(({ ends }) => ends.some((node) => nodes.has(node)));
  }

  show(kind) {
    const rows = this.rowsOf(kind);
    const across = data.by && this.matches && kind === "nodes";
    const facts = kind === "groups" ? GROUP_FACTS : across ? [IN_GROUP, ...FACTS] : FACTS;
    Object.assign(this, { kind, rows, facts: facts.filter((fact) => rows.some((row) => row[fact.needs] != null)) });
    const usual = this.facts.find(({ needs }) => [this.scene.clocks.date ? "date" : "time", "total"].includes(needs));
    this.order = this.matches && kind !== "edges" ? undefined : usual;
    this.sign = this.order?.falling ? -1 : 1;
    for (const other of KINDS) byId(`show-${other}`).ariaPressed = other === kind;
    this.headers = new Map([NAME, ...this.facts].map((fact) => [fact, this.header(fact)]));
    document.querySelector("thead").replaceChildren(element("tr", {}, ...this.headers.values(), element("td")));
    this.fill();
  }

  header(fact) {
    const sort = () => {
      this.sign = this.order === fact ? -this.sign : fact.falling ? -1 : 1;
      this.order = fact;
      this.fill();
    };
    return element("th", { scope: "col" }, button(titleOf(fact, this.rows[0]), sort));
  }

  /** By the values, which are finer than their text. Rows of one value go by their expected rank. */
  sorted() {
    const { order, sign, rows } = this;
    if (!order) return rows;
    const key = order.key ?? ((row) => row[order.needs]);
    const missing = (row) => key(row) == null;
    const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : a - b);
    const byRank = (a, b) => (order.needs === "date" ? sign : 1) * (a.time - b.time);
    return [...rows].sort((a, b) => missing(a) - missing(b) || sign * compare(key(a), key(b)) || byRank(a, b));
  }

  line(row) {
    const cell = (text, content = text) => element("td", { className: text.length > LONGEST_LINE ? "long" : "" }, ...(text ? [content] : []));
    const cells = this.facts.map((fact) => {
      const made = cell(row[fact.needs] == null ? "" : fact.text(row));
      made.dataset.title = titleOf(fact, row);
      return made;
    });
    const bar = isGroup(row) ? [] : [intervalBar(row, this.scene.dated)];
    return element("tr", {}, cell(row.label, link(row)), ...cells, element("td", {}, ...bar));
  }

  /** What the rows are, where they are not simply all. */
  get extent() {
    const { kind, scene, matches } = this;
    const own = data.by && (kind === "edges" || (kind === "nodes" && !matches));
    const some = { nodes: someLeftOut, edges: scene.cut, groups: groups.length < data.all.groups }[kind];
    const among = some ? `, among those that ${kind === "edges" ? "are drawn" : "this page holds"}` : "";
    return `${kind}${own ? " in this group" : ""}${matches ? " that match the search" : ""}${among}`;
  }

  fill(limit = FIRST_ROWS) {
    const rows = this.sorted();
    this.limit = Math.min(limit, rows.length);
    for (const [fact, header] of this.headers) {
      header.ariaSort = fact !== this.order ? null : this.sign > 0 ? "ascending" : "descending";
    }
    document.querySelector("tbody").replaceChildren(...rows.slice(0, limit).map((row) => this.line(row)));
    byId("rows").textContent = `${whole(this.limit)} of ${whole(rows.length)} ${this.extent}`;
    byId("more").hidden = limit >= rows.length;
    this.fit();
  }

  /** Where the columns do not fit side by side, each row becomes a few lines. */
  fit() {
    const table = document.querySelector("table");
    table.classList.remove("stacked");
    table.classList.toggle("stacked", table.offsetWidth > table.parentElement.clientWidth);
  }
}
