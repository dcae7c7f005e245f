// The key to the picture, which names only what the picture shows.

const ARROWS = {
  "old-to-new": "Arrows point from older to younger",
  "new-to-old": "Arrows point from younger to older",
  unordered: "Arrows show the direction, not the age",
};

function keyLine(mark, colour, text) {
  const sign = element("i", { className: mark });
  sign.style.color = colour;
  return element("li", {}, sign, text);
}

function ramp(scene) {
  const bar = element("div", { className: "ramp" });
  bar.style.background = `linear-gradient(to right, ${theme.ages})`;
  const ends = [scene.start, scene.end].map((moment) => element("span", {}, scene.momentText(moment)));
  return element("li", { className: "wide" }, bar, element("div", { className: "ends" }, ...ends));
}

function showLegend(view) {
  const { scene, colouring, alongTime } = view;
  const lines = colouring === "time" ? [ramp(scene)] : [];
  const add = (when, ...line) => when && lines.push(keyLine(...line));
  scene.origins.slice(0, theme.kinds.length).forEach((name, origin) => {
    const others = origin === theme.kinds.length - 1 && scene.origins.length > theme.kinds.length;
    add(colouring === "origin", "dot", theme.origin(origin), others ? "From other origins" : `From ${name}`);
  });
  add(colouring === "origin", "dot pale", theme.kinds[0], "Pale: its origin is unsure");
  const [given, inferred] = colouring === "given" ? [theme.given, theme.inferred] : [theme.quiet, theme.quiet];
  if (scene.someGiven) {
    add(true, "dot", given, "Given date");
    add(scene.nodes.some((node) => !node.given), "dot hollow", inferred, "Inferred date");
  } else if (colouring === "given") {
    add(true, "line", given, "Given date");
    add(true, "line", inferred, "Inferred date");
  }
  const intervals = alongTime && scene.nodes.some((node) => node.from < node.to);
  add(intervals, "bar", inferred, `90% interval${scene.crowdedWeb ? ", once zoomed in" : ""}`);
  add(scene.suspects.length, "cross", theme.against, "Suspect date, not used");
  add(scene.arrows, "arrow", theme.plain, ARROWS[data.direction]);
  add(alongTime && scene.edges.some((edge) => scene.against(edge)), "line", theme.against, `Arc against the ${scene.dated ? "dates" : "order"}`);
  add(scene.noisy, "line pale", theme.quiet, "Faint: likely to be noise");
  byId("legend").replaceChildren(...lines);
}
