// Round places on an axis, as [{ at, text }].

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const SECONDS_A_TICK = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 10_800, 21_600, 43_200];
const MONDAY = 4; // the first, in days since 1970

/** The least of 1, 2 and 5 times a power of ten that reaches `rough`. */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
}

function multiples(low, high, step, from = 0) {
  const first = Math.ceil((low - from) / step);
  return Array.from({ length: Math.floor((high - from) / step) - first + 1 }, (_, i) => from + (first + i) * step);
}

function numberText(value) {
  const rounded = Number(value.toPrecision(12));
  return value !== 0 && Math.abs(value) < 1e-3 ? rounded.toExponential() : String(rounded);
}

function numberTicks(low, high, most, leastStep = 0) {
  const step = Math.max(leastStep, roundStep((high - low) / most));
  return multiples(low, high, step).map((at) => ({ at, text: numberText(at) }));
}

/** `low` and `high` are exponents. */
function logTicks(low, high) {
  const factors = high - low < 2 ? [1, 2, 5] : [1];
  const exponents = multiples(Math.floor(low), high, Math.max(1, roundStep((high - low) / 4)));
  const values = exponents.flatMap((exponent) => factors.map((factor) => Number(`${factor}e${exponent}`)));
  return values.filter((at) => Math.log10(at) >= low && Math.log10(at) <= high).map((at) => ({ at, text: numberText(at) }));
}

/** In days since 1970. The first tick names what the others leave out: its year, or its day. */
function calendarTicks(low, high, most) {
  const rough = (high - low) / most;
  const dateOf = (days) => new Date(Math.round(days * DAY));
  const day = (at) => `${dateOf(at).getUTCDate()} ${MONTHS[dateOf(at).getUTCMonth()]}`;
  if (rough <= 0.5) {
    const seconds = SECONDS_A_TICK.find((step) => step >= rough * 86_400);
    return multiples(low * 86_400, high * 86_400, seconds).map((second, i) => {
      const [at, named] = [second / 86_400, i === 0 || second % 86_400 === 0];
      const time = calendarText(at, true).slice(-8, seconds < 60 ? undefined : -3);
      return { at, text: named ? `${day(at)} ${time}` : time };
    });
  }
  if (rough <= 14) {
    const step = [1, 2, 7, 14].find((days) => days >= rough);
    const year = (at) => dateOf(at).getUTCFullYear();
    return multiples(low, high, step, MONDAY).map((at, i) => ({
      at,
      text: i === 0 || year(at) !== year(at - step) ? `${day(at)} ${year(at)}` : day(at),
    }));
  }
  const step = [1, 2, 3, 6].find((months) => 30.5 * months >= rough) ?? 12 * Math.max(1, roundStep(rough / 365.25));
  const [first, last] = [low, high].map((at) => 12 * dateOf(at).getUTCFullYear() + dateOf(at).getUTCMonth());
  const starts = multiples(first, last, step).map((months) => {
    const [year, month] = [Math.floor(months / 12), ((months % 12) + 12) % 12];
    return { at: new Date(0).setUTCFullYear(year, month, 1) / DAY, year, month };
  });
  return starts
    .filter(({ at }) => at >= low)
    .map(({ at, year, month }, i) => ({
      at,
      text: step >= 12 ? String(year) : i === 0 || month === 0 ? `${MONTHS[month]} ${year}` : MONTHS[month],
    }));
}
