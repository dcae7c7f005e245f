// The controls of the picture: pointer, keys and choices.

function hover(view, point) {
  const [tooltip, row] = [byId("tooltip"), point && view.rowAt(point)];
  if (row !== view.hovered) view.redraw();
  view.hovered = row;
  tooltip.hidden = !row;
  if (!row) return;
  tooltip.replaceChildren(...card(row));
  const beside = (at, size, room) => `${Math.max(0, at + size + 14 > room ? at - size - 14 : at + 14)}px`;
  tooltip.style.left = beside(point[0], tooltip.offsetWidth, view.width);
  tooltip.style.top = beside(point[1], tooltip.offsetHeight, view.height);
}

function setUpPointer(view) {
  const on = (type, listener) => view.canvas.addEventListener(type, listener, { passive: false });
  const at = (event) => [event.offsetX, event.offsetY];
  let drag = null;

  on("pointerdown", (event) => {
    drag = { last: at(event), distance: 0 };
    view.canvas.setPointerCapture(event.pointerId);
  });
  on("pointermove", (event) => {
    hover(view, drag ? null : at(event));
    if (!drag) return;
    const [dx, dy] = at(event).map((value, axis) => value - drag.last[axis]);
    drag = { last: at(event), distance: drag.distance + Math.hypot(dx, dy) };
    view.pan(dx, dy);
  });
  on("pointerup", (event) => {
    if (drag?.distance < REACH) {
      byId("search").blur();
      choose(view, view.rowAt(at(event)));
      if (event.pointerType !== "mouse" || coversPicture()) revealCard(event.clientY);
    }
    drag = null;
  });
  on("pointercancel", () => (drag = null));
  on("pointerleave", () => hover(view, null));
  on("dblclick", (event) => view.magnify(2, at(event)));
  on("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    view.magnify(Math.exp(-Math.max(-50, Math.min(50, event.deltaY)) / 150), at(event));
  });
}

function setUpKeys(view) {
  const actions = {
    ArrowLeft: () => view.pan(60, 0),
    ArrowRight: () => view.pan(-60, 0),
    ArrowUp: () => view.pan(0, 60),
    ArrowDown: () => view.pan(0, -60),
    "+": () => view.magnify(1.6),
    "=": () => view.magnify(1.6),
    "-": () => view.magnify(1 / 1.6),
    0: () => view.fit(),
    Escape: () => choose(view, null),
  };
  view.canvas.addEventListener("keydown", (event) => {
    if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
  byId("zoom-in").addEventListener("click", actions["+"]);
  byId("zoom-out").addEventListener("click", actions["-"]);
  byId("zoom-reset").addEventListener("click", actions[0]);
}

/** Fill a menu with those of [value, text, offered] that are offered. One alone needs no menu. */
function offer(id, choices, chosen) {
  const options = choices.filter(([, , offered]) => offered).map(([value, text]) => element("option", { value }, text));
  byId(id).replaceChildren(...options);
  byId(id).value = chosen;
  byId(id).closest("label").hidden = options.length < 2;
}

/** Show the scene as a "timeline" or a "network", in the colours that tell most there. */
function arrange(view, mode) {
  const { scene } = view;
  const given = scene.someGiven || scene.edges.some((edge) => edge.given);
  view.arrange(mode);
  view.colouring = scene.origins.length ? "origin" : given && view.alongTime ? "given" : "time";
  const colourings = [["time", "time", true], ["given", "given or inferred", given], ["origin", "origin", scene.origins.length]];
  offer("colouring", colourings, view.colouring);
  for (const name of ["timeline", "network"]) byId(`as-${name}`).ariaPressed = name === mode;
  const what = view.alongTime ? "The network along time, with the oldest at the left" : "The network";
  view.canvas.ariaLabel = `${what}. Arrow keys move it, plus and minus zoom. The table below has the same data.`;
  showLegend(view);
}

function setUpChoices(view, onClock) {
  const on = (id, act) =>
    byId(id).addEventListener("change", ({ target }) => {
      act(target);
      showLegend(view);
      view.redraw();
    });
  on("doubt", ({ checked }) => (view.showsDoubt = checked));
  on("noise", ({ checked }) => (view.showsNoise = checked));
  on("colouring", ({ value }) => (view.colouring = value));
  on("clock", ({ value }) => {
    view.scene.setClock(value);
    onClock();
  });
  for (const mode of ["timeline", "network"]) byId(`as-${mode}`).addEventListener("click", () => arrange(view, mode));
}
