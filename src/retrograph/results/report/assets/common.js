// The data, and how its numbers are worded. Labels only ever reach the page as text nodes.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const DAY = 86_400_000;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const button = (text, onclick, more = {}) => element("button", { type: "button", onclick, ...more }, text);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const limits = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

const wholeNumbers = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const whole = (value) => wholeNumbers.format(value);
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const rank = (value) => (value < 100 ? value.toFixed(1) : whole(value));
const range = (low, high) => (low === high ? low : `${low} to ${high}`);

/** A probability, never rounded to certainty. */
function percent(p) {
  if (p > 0 && p < 0.01) return "under 1%";
  return p > 0.99 && p < 1 ? "over 99%" : `${Math.round(100 * p)}%`;
}

/** Days since 1970 as a date, or with `fine` as a date and a time of day. */
function calendarText(days, fine) {
  const moment = new Date(Math.round(days * DAY)).toISOString();
  // Years before 0 and after 9999 come padded to six digits. The tables write them without that.
  const [date, time] = moment.replace(/^\+0*|^(-)0{0,3}/, "$1").split("T");
  return fine ? `${date} ${time.slice(0, 8)}` : date;
}
