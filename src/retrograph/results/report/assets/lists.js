// The short lists under the picture: origins, suspect dates, and the dates to look up.

function showOrigins({ began: { text, bars, rest } }) {
  const line = (name, chance) => {
    const bar = element("i");
    bar.style.width = `${100 * chance}%`;
    return element("li", {}, name, element("span", { className: "track" }, bar), percent(chance));
  };
  const others = rest > 1e-6 ? [line(element("em", {}, "all others"), rest)] : [];
  byId("began").textContent = text;
  byId("began").closest("section").hidden = !bars.length; // the first answer has said why
  byId("origins").replaceChildren(...bars.map(([place, chance]) => line(link(allNodes[place]), chance)), ...others);
}

/** Of the whole result: some nodes or some edges, each with a remark. */
function showList(id, { nodes, edges }, remark) {
  const rows = nodes ? nodes.map((place) => allNodes[place]) : edgesOf(edges);
  const line = (row) => {
    const text = [data.by && `${data.by} ${row.group.label}`, remark(row)].filter(Boolean).join("; ");
    return element("li", {}, link(row), " ", element("span", { className: "quiet" }, text));
  };
  byId(id).replaceChildren(...rows.map(line));
  byId(id).closest("section").hidden = !rows.length;
  return rows.length;
}

function showLists() {
  const { suspects, lookups } = data;
  const placed = (row) => (row.date == null ? "" : `, and drawn at ${dateText(row, row.date)}`);
  const listed = showList("suspects", suspects, (row) => `given as ${dateText(row, row.suspect, true)}${placed(row)}`);
  byId("more-suspects").textContent = `And ${whole(suspects.count - listed)} more, which the output tables mark.`;
  byId("more-suspects").hidden = suspects.count === listed;
  showList("lookups", lookups, (row) => (row.date_low == null ? "" : `now ${datesText(row)}`));
  byId("lookups-chosen").hidden = lookups.random;
  byId("lookups-random").hidden = !lookups.random;
}
