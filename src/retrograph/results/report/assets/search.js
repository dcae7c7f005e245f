// Finding a node or a group by its name, among all that the page lists.

const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const someLeftOut = allNodes.length < data.all.nodes;

/** Exact names first, then those that are exact but for case and accents, then beginnings, then any part. */
function matchesOf(query, open) {
  const folded = fold(query);
  const found = [...(data.by ? groups : []), ...allNodes].filter((row) => (row.folded ??= fold(row.label)).includes(folded));
  const grade = (row) => (row.label === query ? 0 : row.folded === folded ? 1 : row.folded.startsWith(folded) ? 2 : 3);
  const place = (row) => (isGroup(row) ? -2 : row.group === open ? -1 : row.group.index);
  found.sort((a, b) => grade(a) - grade(b) || place(a) - place(b) || (a.date ?? 0) - (b.date ?? 0) || a.time - b.time);
  return { found, exact: found.filter((row) => grade(row) < 2) };
}

function matchesText(found) {
  const ofGroups = found.filter(isGroup).length;
  const counts = [[ofGroups, "group"], [found.length - ofGroups, "node"]].filter(([count]) => count);
  const among = someLeftOut ? `, among the ${whole(allNodes.length)} of ${whole(data.all.nodes)} nodes that this page holds` : "";
  if (!found.length) return `No ${data.by ? "node or group" : "node"} matches${among}.`;
  return `${counts.map((own) => counted(...own)).join(" and ")} match${found.length === 1 ? "es" : ""}${among}.`;
}

/** Typing marks the matches and tells `onMatches`; Enter visits them in turn. */
function setUpSearch(view, onMatches) {
  const input = byId("search");
  let [next, why] = [0, ""];

  input.addEventListener("input", () => {
    const query = input.value.trim();
    const { found, exact } = query ? matchesOf(query, view.scene.group) : { found: [], exact: [] };
    [next, why] = [0, exact.length ? "" : `Nothing here is named exactly “${query}”. This contains it:`];
    view.matches = found;
    byId("found").textContent = query && matchesText(found);
    choose(view, found[0] ?? null, why);
    onMatches(query ? found : null, exact.filter(isGroup));
  });
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && view.matches.length) visit(view.matches[next++ % view.matches.length], why);
  });
}
