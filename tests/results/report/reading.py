"""What the tests read off an open page."""

NONSENSE = r"NaN|undefined|\bnull\b|\bnan\b|\bNone\b"
INK = """async () => {
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  const canvas = document.getElementById("network");
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const pixels = copy.getImageData(0, 0, canvas.width, canvas.height).data;
  return pixels.reduce((count, value, i) => count + (i % 4 === 3 && value > 0), 0);
}"""


def column(page, number):
    return page.locator(f"tbody td:nth-child({number})").all_inner_texts()


def point_at(page, expression):
    page.locator("#network").scroll_into_view_if_needed()
    x, y = page.evaluate(f"() => {expression}")
    page.hover("#network", position={"x": x, "y": y})
    return page.inner_text("#tooltip")


def pixel_at(page, expression):
    """RGBA of the canvas at a point."""
    page.evaluate(INK)
    return page.evaluate(f"""() => {{
      const copy = new OffscreenCanvas(view.width, view.height).getContext("2d");
      copy.drawImage(view.canvas, 0, 0);
      return [...copy.getImageData(...{expression}, 1, 1).data];
    }}""")
