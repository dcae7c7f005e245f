// One network of the result: its rows, the clock that places them in time, and what can be said of each.

const FEW_DAYS = 14;
const MOST_STEPS = 2000;

/** A table of columns as a list of rows. */
function rowsOf(columns) {
  const entries = Object.entries(columns);
  return columns.time.map((_, i) => Object.fromEntries(entries.map(([name, values]) => [name, values[i]])));
}

class Scene {
  constructor(source) {
    Object.assign(this, source, { nodes: rowsOf(source.nodes), edges: rowsOf(source.edges) });
    const joint = data.direction === "none" ? " – " : " → ";
    for (const node of this.nodes) node.edges = [];
    for (const edge of this.edges) {
      edge.ends = edge.ends.map((v) => this.nodes[v]);
      edge.label = edge.ends.map((node) => node.label).join(joint);
      for (const node of new Set(edge.ends)) node.edges.push(edge);
    }
    const dates = [...this.nodes, ...this.edges].map((row) => row.date).filter((date) => date != null);
    const [first, last] = limits(dates);
    this.wholeDates = dates.every(Number.isInteger);
    this.fineDates = !this.wholeDates && last - first < FEW_DAYS;
    this.someGiven = this.nodes.some((node) => node.given);
    this.noisy = "opacity" in source.edges;
    // Its intervals would only hide its edges.
    this.crowdedWeb = !("stem" in source.edges) && this.nodes.length > 300;
    this.facts = factsOf(this);
    this.setClock(this.dates ? "date" : "rank");
  }

  dateText(date) {
    return data.calendar ? calendarText(date, this.fineDates) : String(date);
  }

  /** Give each row `at`, and the ends `from` and `to` of its interval, in dates or in ranks. */
  setClock(clock) {
    this.dated = clock === "date";
    const [at, from, to] = this.dated ? ["date", "date_low", "date_high"] : ["time", "low", "high"];
    for (const row of [...this.nodes, ...this.edges]) {
      Object.assign(row, { at: row[at], from: row[from] ?? row[at], to: row[to] ?? row[at] });
    }
    [this.start, this.end] = this.dated ? this.dates : this.ranks;
    const inUnits = (!this.dated || this.wholeDates) && this.end - this.start <= MOST_STEPS;
    if (inUnits) [this.start, this.end] = [Math.floor(this.start), Math.ceil(this.end)];
    this.steps = inUnits ? this.end - this.start : MOST_STEPS;
  }

  /** Whether an arc's older end is put after its younger one. */
  against({ ends: [first, second], p_tree }) {
    if (p_tree < 0.5) return false;
    return ({ "old-to-new": 1, "new-to-old": -1 }[data.direction] ?? 0) * (first.at - second.at) > 1e-6;
  }

  /** The moment at a step of the replay. */
  moment(step) {
    return step >= this.steps ? this.end : this.start + (step * (this.end - this.start)) / this.steps;
  }

  /** How far a moment lies through the history, from 0 to 1. */
  share(moment) {
    return (moment - this.start) / (this.end - this.start);
  }

  momentText(moment) {
    if (!this.dated) return `rank ${whole(moment)}`;
    return this.dateText(data.calendar ? moment : Number(moment.toFixed(this.decimals)));
  }

  ticks(low, high, most) {
    if (this.dated && data.calendar) return calendarTicks(low, high, Math.min(most, this.wholeDates ? high - low : most));
    if (this.dated) return numberTicks(low, high, most);
    return numberTicks(low, high, most, 1).map(({ at, text }) => ({ at, text: at ? text : "rank 0" }));
  }
}

/** What can be said of a row: the column that it needs, its title, and its text. */
function factsOf(scene) {
  const date = (value) => scene.dateText(value);
  const parted = scene.nodes.some((node) => node.component !== scene.nodes[0].component);
  const first = scene.origins.length ? "Is an origin" : parted ? "First of its component" : "Came first";
  const dates = (row) => (row.date_high == null ? `from ${date(row.date_low)}` : range(date(row.date_low), date(row.date_high)));
  return [
    { needs: "date", title: "Date", text: (row) => date(row.date) },
    {
      needs: "date_low",
      title: "90% of dates",
      text: (row) => (!row.given ? dates(row) : row.date_low === row.date_high ? "given" : `${dates(row)}, given`),
    },
    { needs: "suspect", title: "Given, but suspect", text: (row) => date(row.suspect) },
    { needs: "time", title: "Expected rank", text: (row) => rank(row.time) },
    { needs: "low", title: "90% of ranks", text: (row) => range(whole(row.low), whole(row.high)) },
    { needs: "chance", title: (row) => (row.ends && scene.origins.length ? "Came first" : first), text: (row) => percent(row.chance) },
    { needs: "p_tree", title: "Is not noise", text: (row) => percent(row.p_tree) },
    { needs: "origin", title: "Descends from", text: (row) => `${scene.origins[row.origin]} (${percent(row.p_origin)})` },
    ...(parted ? [{ needs: "component", title: "Component", text: (row) => whole(row.component) }] : []),
  ];
}

const titleOf = (fact, row) => (typeof fact.title === "string" ? fact.title : fact.title(row));

/** A row's name and facts, for the tooltip and the side panel. */
function card(scene, row) {
  const unbroken = (text) => text.split(/( )/).map((word) => (word === " " ? word : element("span", {}, word)));
  const line = (title, text) => [element("dt", {}, title), element("dd", {}, ...unbroken(text))];
  const exact = row.given && row.date_low === row.date_high;
  const lines = scene.facts
    .filter((fact) => row[fact.needs] != null && !(exact && fact.needs === "date_low"))
    .flatMap((fact) => line(titleOf(fact, row), fact.text(row) + (exact && fact.needs === "date" ? ", given" : "")));
  return [element("h3", {}, row.label), element("dl", { className: "facts" }, ...lines)];
}
