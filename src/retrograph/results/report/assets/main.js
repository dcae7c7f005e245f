// Joins the parts, and opens one network after another in them.

const view = new View(byId("network"), (view) => new Painter(view).paint());
const replay = new Replay(view);
const table = new Table();
const drawCharts = setUpCharts(view);

/** Choose a row in its own network. If it is drawn, zoom in on it, and move the replay on to its arrival. */
function visit(row, why) {
  const group = row.group ?? row;
  if (group.drawn && group !== view.scene.group) openGroup(group);
  const same = (edge) => edge.time === row.time && edge.ends.every((node, side) => node === row.ends[side]);
  const own = (row.ends && !row.drawn && view.scene.edges.find(same)) || row;
  choose(view, own, why);
  if (!view.chosen) return;
  if (own.at > view.now) replay.goTo(view.scene.stepOf(own));
  view.approach(own);
}

/** The same from elsewhere on the page. */
function goTo(row) {
  visit(row);
  view.canvas.scrollIntoView({ block: coversPicture() ? "start" : "center" });
  view.canvas.focus({ preventScroll: true });
  revealCard();
}

/** What the page lacks of the result, and of the open network. */
function omissions(scene) {
  const some = (count, all, noun) => `${whole(count)} of ${counted(all, noun)}`;
  const texts = [
    scene.notice.replaceAll("are shown", "are drawn"),
    data.scenes.length < data.all.groups && `Only the largest ${some(data.scenes.length, data.all.groups, "group")} are drawn.`,
    someLeftOut
      ? `To stay under 5 MB, the search and the table hold only ${some(allNodes.length, data.all.nodes, "node")}: those drawn and the earliest.`
      : (scene.notice || data.scenes.length < data.all.groups) && "The search and the table hold every node.",
    data.longest && `Names are cut to ${whole(data.longest)} characters, also for the search.`,
  ].filter(Boolean);
  return texts.length ? [...texts, "The output tables hold everything."] : [];
}

function openGroup(group) {
  const scene = sceneOf(group);
  const notice = [data.caveat, ...omissions(scene)].join(" ").trim();
  scene.setClock();
  Object.assign(byId("notice"), { textContent: notice, hidden: !notice });
  byId("group").selectedIndex = group.index;
  if (data.by) history.replaceState({ group: group.index }, ""); // for Back, and for a reload
  byId("noise").closest("label").hidden = !scene.noisy;
  byId("doubt").closest("label").hidden = !scene.edges.some((edge) => edge.from < edge.at);
  offer("clock", [["date", "dates", scene.clocks.date], ["rank", "ranks", true]], scene.dated ? "date" : "rank");
  view.open(scene);
  arrange(view, scene.opens);
  replay.reset();
  table.open(scene);
  showOrigins(scene);
  drawCharts();
  choose(view, null);
}

if (data.by) {
  const option = ({ label, total }) => element("option", {}, `${label} (${counted(total, "edge")})`);
  byId("groups").hidden = false;
  byId("by").textContent = data.by;
  byId("search").labels[0].textContent = "Find a node or a group";
  byId("group").append(...groups.filter((group) => group.drawn).map(option));
  byId("group").addEventListener("change", ({ target }) => openGroup(groups[target.selectedIndex]));
}
darkScheme.addEventListener("change", () => {
  theme = new Theme();
  view.paint(view);
  showLegend(view);
  drawCharts();
});
setUpPointer(view);
setUpKeys(view);
setUpSearch(view, (matches, named) => table.filter(matches, named));
setUpChoices(view, () => {
  replay.reset();
  table.fill();
});
showLists();
openGroup(groups[history.state?.group]?.drawn ? groups[history.state.group] : groups[0]);
