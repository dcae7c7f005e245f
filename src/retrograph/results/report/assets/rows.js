// All nodes and groups that the page lists, drawn or not, and what can be said of a node, an edge or a group.

const LIKELY_PARENT = 0.05; // a less likely one is named in the card only

/** A table of columns as a list of rows. */
function rowsOf(columns) {
  const rows = (Object.values(columns)[0] ?? []).map(() => ({}));
  for (const [name, values] of Object.entries(columns)) values.forEach((value, i) => (rows[i][name] = value));
  return rows;
}

// A network without groups is one. Those that are drawn come first, in the order of the scenes.
const groups = rowsOf(data.groups).map((group, index) => ({ ...group, index, drawn: index < data.scenes.length }));
const allNodes = rowsOf(data.nodes);
const isGroup = (row) => !row.group;
for (const node of allNodes) {
  node.group = groups[node.group ?? 0];
  node.parents &&= node.parents.map(([who, chance]) => ({ node: allNodes[who], name: who, chance }));
}
data.scenes.forEach(({ first, nodes, began }, index) => {
  for (const node of allNodes.slice(first, first + nodes.row.length)) node.drawn = true;
  const [node, chance] = began.bars[0] ?? [];
  Object.assign(groups[index], { likeliest: allNodes[node]?.label, chance });
});

function edgesOf(columns) {
  const joint = data.direction === "none" ? " – " : " → ";
  return rowsOf(columns).map((edge) => {
    const ends = edge.ends.map((place) => allNodes[place]);
    return Object.assign(edge, { ends, group: ends[0].group, label: ends.map((node) => node.label).join(joint) });
  });
}

/** A number that was rounded keeps its zeros, so that it does not pass for exact. */
function dateText({ group, given }, date, exact = given) {
  if (data.calendar) return calendarText(date, group.fine);
  const text = date.toFixed(group.decimals);
  return exact || Number(text) === date ? String(date) : text;
}

function datesText(row) {
  const [low, high] = [row.date_low, row.date_high].map((date) => date != null && dateText(row, date));
  return high ? range(low, high) : `from ${low}`;
}

const parentName = ({ node, name }) => node?.label ?? name;
const likelyParents = (row) => row.parents.filter(({ chance }, i) => i === 0 || chance >= LIKELY_PARENT);
const severalOrigins = data.scenes.some((scene) => scene.origins.length);
const firstOf = "component" in data.nodes ? "First of its component" : "Came first";

/** The column that each needs, its title and its text. */
const FACTS = [
  { needs: "date", title: "Date", text: (row) => dateText(row, row.date) },
  {
    needs: "date_low",
    title: "90% of dates",
    text: (row) => (!row.given ? datesText(row) : row.date_low === row.date_high ? "given" : `${datesText(row)}, given`),
  },
  { needs: "suspect", title: "Given, but suspect", text: (row) => dateText(row, row.suspect, true) },
  {
    needs: "parents",
    title: `Likely ${data.parent}`,
    text: (row) => likelyParents(row).map((one) => `${parentName(one)} (${percent(one.chance)})`).join(", "),
    key: (row) => row.parents?.[0].chance,
  },
  { needs: "time", title: "Expected rank", text: (row) => rank(row.time) },
  { needs: "low", title: "90% of ranks", text: (row) => range(whole(row.low), whole(row.high)) },
  {
    needs: "chance",
    title: (row) => (!severalOrigins ? firstOf : row.ends ? "Came first" : "Is an origin"),
    text: (row) => percent(row.chance),
    falling: true,
  },
  { needs: "p_tree", title: "Is not noise", text: (row) => percent(row.p_tree) },
  { needs: "founder", title: "Descends from", text: (row) => `${row.founder} (${percent(row.p_origin)})` },
  { needs: "component", title: "Component", text: (row) => (row.component < 0 ? "no link" : whole(row.component)) },
].filter(({ needs }) => severalOrigins || needs !== "founder");

const IN_GROUP = { needs: "group", title: data.by, text: (row) => row.group.label, key: (row) => row.group.label };
const GROUP_FACTS = [
  { needs: "total", title: "Edges", text: (group) => whole(group.total), falling: true },
  { needs: "likeliest", title: "Likeliest origin", text: (group) => group.likeliest },
  { needs: "chance", title: "Its probability", text: (group) => percent(group.chance), falling: true },
];

const titleOf = (fact, row) => (typeof fact.title === "string" ? fact.title : fact.title(row));

/** A button that brings a row into view. */
const link = (row, text = row.label) => button(text, () => goTo(row), { className: "link" });
