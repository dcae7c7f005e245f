// The card of a node, an edge or a group: in the tooltip, and beside the picture once it is chosen.

const MOST_NEIGHBOURS = 8;

/** A row's name and facts. `linked` facts are left to the buttons below them. */
function card(row, linked = []) {
  const unbroken = (text) => text.split(/( )/).map((word) => (word === " " ? word : element("span", {}, word)));
  const line = (title, text) => [element("dt", {}, title), element("dd", {}, ...unbroken(text))];
  const exact = row.given && row.date_low === row.date_high;
  const lines = (isGroup(row) ? GROUP_FACTS : data.by ? [IN_GROUP, ...FACTS] : FACTS)
    .filter(({ needs }) => row[needs] != null && !linked.includes(needs) && !(exact && needs === "date_low"))
    .flatMap((fact) => line(titleOf(fact, row), fact.text(row) + (exact && fact.needs === "date" ? ", given" : "")));
  return [element("h3", {}, isGroup(row) ? `${data.by}: ${row.label}` : row.label), element("dl", { className: "facts" }, ...lines)];
}

function choose(view, row, why = "") {
  const scene = row && sceneOf(row.group ?? row);
  view.chosen = row?.drawn && row.group === view.scene.group ? row : null;
  view.redraw();
  if (!row) return byId("chosen").replaceChildren();
  const remark = (text) => (text ? [element("p", { className: "quiet" }, text)] : []);
  const left = !row.drawn ? "It is not in the picture." : scene.cut && row.edges ? "Only the neighbours by drawn edges are listed." : "";
  const close = button("×", () => choose(view, null), { className: "close", ariaLabel: "Close the card" });
  byId("chosen").replaceChildren(...remark(why), ...card(row, ["parents"]), ...neighbours(row), ...remark(left), close);
}

/** Buttons that lead on from a node to its parents and neighbours, or from an edge to its ends. */
function neighbours(row) {
  const follow = (node, text = node.label) =>
    button(text, () => {
      visit(node);
      byId("chosen").focus({ preventScroll: true });
    }, { className: "link" });
  const line = (title, links) => (links.length ? [element("p", { className: "links" }, element("span", {}, title), ...links)] : []);
  const parents = row.parents ?? [];
  const list = ([title, nodes]) => {
    const sorted = [...new Set(nodes)].filter((node) => !parents.some((one) => one.node === node)).sort((a, b) => a.at - b.at);
    const more = sorted.length > MOST_NEIGHBOURS ? [`and ${whole(sorted.length - MOST_NEIGHBOURS)} more`] : [];
    return line(title, [...sorted.slice(0, MOST_NEIGHBOURS).map((node) => follow(node)), ...more]);
  };
  if (row.ends) return list(["Its ends", row.ends]);
  const at = (side) => (row.edges ?? []).map(({ ends }) => ends).filter((ends) => ends[1 - side] === row).map((ends) => ends[side]);
  const lists = {
    none: [[parents.length ? "Also joined to" : "Joined to", [...at(0), ...at(1)]]],
    unordered: [["From", at(0)], ["To", at(1)]],
    "old-to-new": [["Follows", at(0)], ["Followed by", at(1)]],
    "new-to-old": [["Follows", at(1)], ["Followed by", at(0)]],
  };
  const likely = parents.map((one) => {
    const text = `${parentName(one)} (${percent(one.chance)})`;
    return one.node ? follow(one.node, text) : element("span", {}, text);
  });
  return [...line(`Likely ${data.parent}`, likely), ...lists[data.direction].flatMap(list)];
}

/** Scroll until the card is in view. Where it lies over the picture, keep a height of the window clear of it. */
function revealCard(clear = 0) {
  const chosen = byId("chosen");
  if (!chosen.firstChild) return;
  // Not by scrollIntoView, which Firefox repeats after the next layout, undoing any further scroll.
  const { top, bottom } = chosen.getBoundingClientRect();
  const covered = coversPicture() ? Math.max(0, clear + 24 - top) : 0;
  scrollBy(0, top < 0 ? top : Math.max(0, bottom - innerHeight) + covered);
}

const coversPicture = () => getComputedStyle(byId("chosen")).position === "sticky";
