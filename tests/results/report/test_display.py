"""The page on a phone, and in the dark."""

from results.report.reading import INK, pixel_at

IN_WINDOW = """(selector) => [...document.querySelectorAll(selector)].every((one) => {
  const { left, right } = one.getBoundingClientRect();
  return left >= 0 && right <= innerWidth;
})"""
COLOURS = """() => {
  const of = (some, name) => [...document.querySelectorAll(some)].map((one) => getComputedStyle(one)[name]);
  return {
    ground: of("section", "backgroundColor")[0],
    marks: [
      ...of("h1, p, dt, td .link, .key span, .key i, #legend i", "color"),
      ...of(".chart :is(text, rect, circle)", "fill"),
      ...of(".chart :is(polyline, polygon)", "stroke"),
    ],
  };
}"""


def channels(colour):
    return [int(value) for value in colour.removeprefix("rgb(").rstrip(")").split(",")]


def luminance(colour):
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in (v / 255 for v in colour)]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


def test_on_a_phone_a_tapped_card_and_every_column_are_in_view(visit, kinds, launch):
    page = visit(kinds["outbreak"](), viewport={"width": 360, "height": 640}, has_touch=True)
    page.evaluate("() => view.canvas.scrollIntoView({ block: 'end' })")
    page.evaluate(INK)
    x, y = page.evaluate("() => view.point(view.scene.nodes[29])")
    tap = page.tap if launch.name == "chromium" else page.click  # Playwright sends Firefox no touches
    tap("#network", position={"x": x, "y": y})
    card = page.locator("#chosen").bounding_box()
    assert page.inner_text("#chosen h3") == "n29"
    assert (
        0 < page.locator("#network").bounding_box()["y"] + y < card["y"] < card["y"] + card["height"] <= 641
    )
    page.fill("#search", "n1")
    box = page.locator("#search").bounding_box()
    assert box["y"] + box["height"] < page.locator("#chosen").bounding_box()["y"]
    assert page.locator("td .track").first.is_visible() and page.evaluate(IN_WINDOW, "th, td, td .track")


def test_the_page_follows_the_dark_scheme(visit, kinds, launch):
    """Chromium changes its scheme under the open page. Firefox cannot be told to, and starts dark."""
    if launch.name == "chromium":
        page = visit(kinds["outbreak"]())
        page.evaluate(INK)
        page.emulate_media(color_scheme="dark")
    else:
        dark = launch(**{"ui.systemUsesDarkTheme": 1, "layout.css.prefers-color-scheme.content-override": 0})
        page = visit(kinds["outbreak"](), using=dark)
    given, hollow = (pixel_at(page, f"view.point(view.scene.nodes[{v}])")[:3] for v in (12, 13))
    colours = page.evaluate(COLOURS)
    ground = channels(colours["ground"])
    assert luminance(ground) < 0.03 and hollow == ground
    for colour in [given, *map(channels, set(colours["marks"]))]:
        assert (luminance(colour) + 0.05) / (luminance(ground) + 0.05) >= 4.5
