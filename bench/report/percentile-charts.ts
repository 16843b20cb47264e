import type { TopLevelSpec } from 'vega-lite';
import { PERCENTILES } from '../harness/percentiles.js';
import { PINO, STRATEGIES } from '../suites/loggers.js';
import { MODES, RATES, TARGET_RATES, withTurns } from '../suites/response.js';
import { Figures } from './figures.js';
import { captionOf, type Pool } from './pool.js';

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#56b4e9', '#e69f00', '#d55e00', '#cc79a7', '#009e73', '#000000', '#b8a900'];
const FLOOR = '#999999';
const TICKS = [50, 90, 99, 99.9, 99.99];
const DECADES = Array.from({ length: 10 }, (_, i) => 10 ** (i - 2));
const DURATION =
  "datum.value >= 1e6 ? datum.value / 1e6 + ' s' : datum.value >= 1e3 ? datum.value / 1e3 + ' ms' : " +
  "datum.value >= 1 ? datum.value + ' µs' : round(datum.value * 1e3) + ' ns'";

/** On a log scale of this, each further nine takes the same width. */
const oneIn = (percentile: number): number => 100 / (100 - percentile);

type Line = [label: string, rate: string, logger: string];

function chart(result: Pool, text: string, series: Line[]): TopLevelSpec {
  const figures = new Figures(result);
  const shown = series.filter(([, rate, logger]) => figures.has(rate, logger));
  const values = shown.flatMap(([label, rate, logger]) =>
    PERCENTILES.map((p) => ({ label, x: oneIn(p), y: figures.of(rate, logger, `p${p}`) })),
  );
  const domain = shown.map(([label]) => label);
  const range = domain.map((label, i) => (label === 'empty-loop' ? FLOOR : COLOURS[i]));
  return {
    title: { text, subtitle: captionOf(result) },
    width: 560,
    height: 300,
    data: { values },
    mark: { type: 'line', strokeWidth: 2 },
    encoding: {
      x: {
        field: 'x',
        type: 'quantitative',
        scale: { type: 'log', nice: false },
        axis: {
          title: 'Percentile',
          values: TICKS.map(oneIn),
          labelExpr: "format(1 - 1 / datum.value, '.4~%')",
        },
      },
      y: {
        field: 'y',
        type: 'quantitative',
        scale: { type: 'log' },
        axis: { title: 'Response time', values: DECADES, labelExpr: DURATION },
      },
      color: { field: 'label', scale: { domain, range } },
    },
  };
}

/** Charts by file name. */
export function percentileCharts(result: Pool): Record<string, TopLevelSpec> {
  const at = (rate: string, loggers: string[]): Line[] =>
    [...loggers, 'empty-loop'].map((logger): Line => [logger, rate, logger]);
  const peers = ['ringlog', ...['ringlog', ...PINO].map(withTurns), 'log4j-Yield'];
  const charts = TARGET_RATES.map((rate) => [
    `response-${rate}`,
    chart(result, `Response time at ${rate} events a second`, at(rate, peers)),
  ]);
  const rates = RATES.map((rate): Line => [`${rate} a second`, rate, 'ringlog']);
  const modes = at('100k', ['ringlog', ...MODES, ...STRATEGIES]);
  return {
    ...Object.fromEntries(charts),
    'response-rates': chart(result, "ringlog's response time, up to saturation", rates),
    'response-modes': chart(result, 'Modes and wait strategies at 100k events a second', modes),
  };
}
