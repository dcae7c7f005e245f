// Colours for the canvas and the charts, which follow the system's scheme as the style sheet does.

const darkScheme = matchMedia("screen and (prefers-color-scheme: dark)");
const DARK_AGES = ["#8456d8", "#5f8ae8", "#35b8b8", "#86d870", "#ffe561"]; // lightness still rises from old to young
const SHADES = 48;

const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
const mix = (from, to, share) => from.map((value, c) => Math.round(value + share * (to[c] - value)));
const WHITE = [255, 255, 255];

function contrast(...pair) {
  const linear = (value) => (value <= 10 ? value / 3294.6 : ((value / 255 + 0.055) / 1.055) ** 2.4);
  const [low, high] = limits(pair.map(([r, g, b]) => 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b)));
  return (high + 0.05) / (low + 0.05);
}

class Theme {
  constructor() {
    const style = getComputedStyle(document.documentElement);
    for (const name of ["ground", "text", "quiet", "grid", "ghost"]) this[name] = style.getPropertyValue(`--${name}`).trim();
    this.dark = darkScheme.matches;
    for (const name of ["given", "inferred", "plain", "against"]) this[name] = this.ink(data.colours[name]);
    this.kinds = data.colours.kinds.map((colour) => this.ink(colour));
    this.ages = this.dark ? DARK_AGES : data.colours.ages;
    this.shades = Array.from({ length: SHADES }, (_, i) => {
      const place = (i / SHADES) * (this.ages.length - 1);
      const [from, to] = this.ages.slice(Math.floor(place)).map(channels);
      return `rgb(${mix(from, to, place % 1)})`;
    });
  }

  /** A colour that was chosen for white paper. On a dark ground it is lightened until it stands out as much. */
  ink(hex) {
    if (!this.dark) return hex;
    const [own, ground] = [channels(hex), channels(this.ground)];
    const vivid = own.map((value) => (255 * (value + 1)) / (Math.max(...own) + 1));
    const lighter = Array.from({ length: 41 }, (_, i) => (i < 20 ? mix(own, vivid, i / 20) : mix(vivid, WHITE, i / 20 - 1)));
    const wanted = Math.max(4.5, contrast(own, WHITE));
    return `rgb(${lighter.find((colour) => contrast(colour, ground) >= wanted) ?? WHITE})`;
  }

  origin(number) {
    return this.kinds[Math.min(number, this.kinds.length - 1)];
  }
}

let theme = new Theme();
