// What is drawn of one network, and the clock that places it in time.

class Scene {
  constructor(source, group) {
    const nodes = rowsOf(source.nodes).map((place, i) => Object.assign(allNodes[source.first + i], place, { edges: [] }));
    Object.assign(this, source, { group, nodes, edges: edgesOf(source.edges) });
    for (const edge of this.edges) {
      edge.drawn = true;
      for (const node of new Set(edge.ends)) node.edges.push(edge);
    }
    this.cut = this.edges.length < group.total;
    this.someGiven = nodes.some((node) => node.given);
    this.suspects = [...nodes, ...this.edges].filter((row) => row.suspect != null);
    this.noisy = "opacity" in source.edges;
    // Its intervals would only hide its edges.
    this.crowdedWeb = !("stem" in source.edges) && nodes.length > 300;
    this.setClock();
  }

  /** Give each row `at`, and the ends `from` and `to` of its interval, in dates or in ranks. */
  setClock(name = this.clocks.date ? "date" : "rank") {
    this.dated = name === "date";
    for (const row of [...this.nodes, ...this.edges]) Object.assign(row, timesOf(row, this.dated));
    Object.assign(this, this.clocks[name]);
  }

  /** Whether an arc's older end is put after its younger one. */
  against({ ends: [first, second], p_tree }) {
    if (p_tree < 0.5) return false;
    return ({ "old-to-new": 1, "new-to-old": -1 }[data.direction] ?? 0) * (first.at - second.at) > 1e-6;
  }

  /** The moment at a step of the replay. What arrives within the clock's `slack` after it belongs to it. */
  moment(step) {
    return Math.min(this.start + step * this.size, this.end);
  }

  /** The first step by which a row has arrived. */
  stepOf(row) {
    return Math.ceil((row.at - this.slack - this.start) / this.size);
  }

  /** How far a moment lies through the history, from 0 to 1. */
  share(moment) {
    return (moment - this.start) / (this.end - this.start);
  }

  momentText(moment) {
    if (!this.dated) return `rank ${whole(moment)}`;
    return data.calendar ? calendarText(moment, this.group.fine) : moment.toFixed(this.decimals);
  }

  ticks(low, high, most) {
    if (this.dated && data.calendar) return calendarTicks(low, high, Math.min(most, data.whole ? high - low : most));
    if (this.dated) return numberTicks(low, high, most);
    return numberTicks(low, high, most, 1).map(({ at, text }) => ({ at, text: at ? text : "rank 0" }));
  }
}

function timesOf(row, dated) {
  const [at, from, to] = dated ? [row.date, row.date_low, row.date_high] : [row.time, row.low, row.high];
  return { at, from: from ?? at, to: to ?? at };
}

/** Undefined for a group that is not drawn. */
function sceneOf(group) {
  return group.drawn ? (group.scene ??= new Scene(data.scenes[group.index], group)) : undefined;
}
