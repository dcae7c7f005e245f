// Joins the parts.

const view = new NetworkView(byId("network"));
const table = new Table((row) => {
  visit(view, row);
  view.canvas.scrollIntoView({ block: "center" });
});

setUpReplay(view);
setUpPointer(view);
setUpKeys(view);
setUpLegend();
setUpSearch(view, (matches) => table.filter(matches));
setUpCharts();
