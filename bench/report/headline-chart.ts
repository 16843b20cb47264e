import type { TopLevelSpec } from 'vega-lite';
import { median } from '../harness/percentiles.js';
import { PINO } from '../suites/loggers.js';
import { Figures, formatNumber } from './figures.js';
import { captionOf, type Pool } from './pool.js';

type Panel = Extract<TopLevelSpec, { hconcat: unknown }>['hconcat'][number];

const WORKLOADS = { constant: 'Constant message', parameters: 'Two parameters', fields: 'Five fields' };
const LOGGERS = {
  ringlog: ['ringlog'],
  'ringlog/pino': ['ringlog-pino'],
  'pino, best mode': PINO,
  LogTape: ['logtape'],
  winston: ['winston'],
  log4js: ['log4js'],
};

function panel(title: string, roundsOf: (group: string, modes: string[]) => number[]): Panel {
  const values = Object.entries(WORKLOADS).flatMap(([group, workload]) =>
    Object.entries(LOGGERS).flatMap(([logger, modes]) => {
      const rounds = roundsOf(group, modes);
      if (rounds.length === 0) return [];
      const value = median(rounds);
      return {
        workload,
        logger,
        value,
        least: Math.min(...rounds),
        most: Math.max(...rounds),
        label: formatNumber(value),
      };
    }),
  );
  const color = {
    condition: { test: 'indexof(datum.logger, "ringlog") === 0', value: '#3d9bd1' },
    value: '#b4bac1',
  };
  const header = { title: null, labelOrient: 'top', labelAnchor: 'start', labelPadding: 4 } as const;
  const at = (field: string) => ({ field, type: 'quantitative', axis: null }) as const;
  return {
    title: { text: title, fontSize: 13, offset: 6 },
    data: { values },
    facet: { row: { field: 'workload', sort: Object.values(WORKLOADS), header } },
    spacing: 14,
    spec: {
      width: 270,
      height: { step: 21 },
      encoding: {
        y: {
          field: 'logger',
          sort: Object.keys(LOGGERS),
          axis: { title: null, ticks: false, labelPadding: 6 },
        },
      },
      layer: [
        { mark: 'bar', encoding: { x: at('value'), color } },
        { mark: { type: 'rule', strokeWidth: 1.5 }, encoding: { x: at('least'), x2: { field: 'most' } } },
        {
          mark: { type: 'text', align: 'left', dx: 4, fontSize: 12 },
          encoding: { x: at('most'), text: { field: 'label' } },
        },
      ],
    },
  };
}

/** The caller's time and the throughput of the three workloads. */
export function headlineChart(pool: Pool): TopLevelSpec {
  const figures = new Figures(pool);
  const legend = 'Bars are medians; lines run from the lowest round to the highest';
  return {
    title: { text: 'Logging to a file', subtitle: [captionOf(pool), legend] },
    spacing: 30,
    hconcat: [
      panel('Nanoseconds in a call (lower is better)', (...of) => figures.best(...of, 'callerNs', 'lower')),
      panel('Lines a second (higher is better)', (...of) => figures.best(...of, 'linesPerSecond', 'higher')),
    ],
  };
}
