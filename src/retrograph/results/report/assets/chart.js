// Small charts of dots, lines, bars and bands, as SVG drawn at the width that they have.

const CHART = { height: 230, left: 24, right: 10, top: 10, bottom: 40, digit: 7.5, few: 15, crowd: 150 };

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Maps the values to pixels from `from` to `to`. `kind` is "log", "calendar", "counts" or "plain". */
function axis(values, kind, from, to) {
  const warp = kind === "log" ? Math.log10 : (value) => value;
  const warped = values.filter((value) => value !== null).map(warp).filter(Number.isFinite);
  let [low, high] = warped.length ? limits(warped) : [0, 0];
  const margin = 0.04 * (high - low) || 0.5;
  [low, high] = [kind === "counts" ? 0 : low - margin, high + margin];
  const most = Math.max(3, Math.abs(to - from) / (from < to ? 85 : 40));
  const ticks = ({ log: logTicks, calendar: calendarTicks }[kind] ?? numberTicks)(low, high, most);
  return { ticks, middle: (from + to) / 2, place: (value) => from + ((warp(value) - low) / (high - low)) * (to - from) };
}

/** Bars stand on those of the series before them: each series gains `base`, and its `y` becomes the top. */
function stacked(series) {
  let tops = [];
  return series.map((one) => {
    if (one.mark !== "bars") return one;
    const base = one.y.map((_, i) => tops[i] ?? 0);
    tops = one.y.map((height, i) => base[i] + height);
    return { ...one, base, y: tops };
  });
}

function marks({ mark, colour, x, y, base, labels }, across, up) {
  if (mark === "bars") {
    return y.map((top, i) => {
      const [left, right] = [across.place(x[i]), across.place(x[i + 1])];
      const [width, height] = [Math.max(0.5, right - left - 1), up.place(base[i]) - up.place(top)];
      return shape("rect", { x: left + 0.5, y: up.place(top), width, height, fill: colour });
    });
  }
  if (mark === "band") {
    const edge = (values) => x.map((at, i) => [across.place(at), up.place(values[i])]);
    const points = [...edge(y), ...edge(base).reverse()].join(" ");
    return [shape("polygon", { points, fill: colour, "fill-opacity": 0.18, stroke: colour, "stroke-width": 0.75 })];
  }
  const drawn = x.flatMap((_, i) => (y[i] === null ? [] : [[across.place(x[i]), up.place(y[i])]]));
  const points = drawn.filter((point) => point.every(Number.isFinite));
  if (mark === "dots") {
    const r = points.length > CHART.crowd ? 2 : 3;
    const names = labels.map((label, i) => {
      const [left, top] = points[i];
      const side = left > across.middle ? -1 : 1;
      return shape("text", { x: left + 5 * side, y: top - 4, fill: colour, "text-anchor": side < 0 ? "end" : "start" }, label);
    });
    return [...points.map(([cx, cy]) => shape("circle", { cx, cy, r, fill: colour })), ...names];
  }
  return [shape("polyline", { points: points.join(" "), fill: "none", stroke: colour, "stroke-width": 1.5 })];
}

function drawChart(container, { x_label, y_label, series: unstacked, logarithmic, calendar }) {
  const series = stacked(unstacked).map((one) => ({ ...one, colour: theme.ink(one.colour) }));
  const counts = series.some(({ mark }) => mark === "bars");
  const { top } = CHART;
  const cloud = series.some(({ mark, x }) => mark === "dots" && x.length > CHART.few);
  const height = cloud ? Math.max(CHART.height, Math.round(container.clientWidth / 3)) : CHART.height;
  const [right, bottom] = [container.clientWidth - CHART.right, height - CHART.bottom];
  const up = axis(series.flatMap(({ y }) => y), logarithmic ? "log" : counts ? "counts" : "plain", bottom, top);
  const left = CHART.left + CHART.digit * Math.max(1, ...up.ticks.map((tick) => tick.text.length));
  const across = axis(series.flatMap(({ x }) => x), logarithmic ? "log" : calendar ? "calendar" : "plain", left, right);
  const text = (x, y, words, more) => shape("text", { x, y, "text-anchor": "middle", ...more }, words);
  const rule = (d) => shape("path", { d, stroke: theme.grid });
  const picture = shape(
    "svg",
    { height, role: "img", "aria-label": `${y_label} against ${x_label}` },
    ...across.ticks.flatMap((tick) => [
      rule(`M${across.place(tick.at)} ${top}V${bottom}`),
      text(across.place(tick.at), bottom + 16, tick.text),
    ]),
    ...up.ticks.flatMap((tick) => [
      rule(`M${left} ${up.place(tick.at)}H${right}`),
      text(left - 5, up.place(tick.at) + 4, tick.text, { "text-anchor": "end" }),
    ]),
    text((left + right) / 2, height - 6, x_label),
    text(-(top + bottom) / 2, 10, y_label, { transform: "rotate(-90)" }),
    ...series.flatMap((one) => marks(one, across, up)),
  );
  const key = series.map(({ name, mark, colour }) =>
    element("span", {}, element("i", { className: mark, style: `color: ${colour}` }), name),
  );
  container.replaceChildren(picture, element("div", { className: "key" }, ...key));
}

/** Returns what draws them all again, as when another group is chosen. */
function setUpCharts(view) {
  const choice = byId("trace-name");
  const draw = () => {
    const { arrivals } = view.scene;
    const has = (name) => arrivals?.series.some((one) => one.name === name);
    byId("arrivals").closest("section").hidden = !arrivals;
    byId("with-band").hidden = !has("90% band");
    byId("without-band").hidden = !has("inferred") || has("90% band");
    data.panels.forEach((chart, i) => chart && drawChart(byId(`panel-${i}`), chart));
    if (choice && data.traces.length) drawChart(byId("trace"), data.traces[choice.selectedIndex]);
    if (arrivals) drawChart(byId("arrivals"), arrivals);
  };
  if (choice) {
    choice.append(...data.traces.map((chart) => element("option", {}, chart.y_label)));
    byId("trace-choice").hidden = !data.traces.length;
    choice.addEventListener("change", draw);
  }
  addEventListener("resize", draw);
  return draw;
}
