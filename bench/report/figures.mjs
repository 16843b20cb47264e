export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Three significant digits, with k and M for large numbers. */
export function formatNumber(value) {
  const rounded = Number(value.toPrecision(3));
  const size = Math.abs(rounded);
  if (size >= 1e6) return `${rounded / 1e6}M`;
  if (size >= 1e4) return `${rounded / 1e3}k`;
  return String(size < 0.1 ? Number(value.toFixed(4)) : rounded);
}

/** The medians of a suite's samples. Whatever was not measured is NaN, and so is all that depends on it. */
export class Figures {
  constructor({ samples }) {
    this.samples = samples;
  }

  has(group, logger) {
    return `${group}/${logger}` in this.samples;
  }

  of(group, logger, metric) {
    return median(this.samples[`${group}/${logger}`]?.[metric] ?? []);
  }

  lowest(group, loggers, metric) {
    return Math.min(...loggers.map((logger) => this.of(group, logger, metric)));
  }

  highest(group, loggers, metric) {
    return Math.max(...loggers.map((logger) => this.of(group, logger, metric)));
  }
}
