import { PINO } from '../suites/loggers.mjs';
import { Figures, formatNumber } from './figures.mjs';

const WORKLOADS = { constant: 'Constant message', parameters: 'Two parameters', fields: 'Five fields' };
const LOGGERS = {
  ringlog: ['ringlog'],
  'pino, best mode': PINO,
  LogTape: ['logtape'],
  winston: ['winston'],
  log4js: ['log4js'],
};

function panel(title, best) {
  const values = Object.entries(WORKLOADS)
    .flatMap(([group, workload]) =>
      Object.entries(LOGGERS).map(([logger, modes]) => ({ workload, logger, value: best(group, modes) })),
    )
    .filter(({ value }) => !Number.isNaN(value))
    .map((bar) => ({ ...bar, label: formatNumber(bar.value) }));
  const color = { condition: { test: 'datum.logger === "ringlog"', value: '#0072b2' }, value: '#b4bac1' };
  const header = { title: null, labelOrient: 'top', labelAnchor: 'start', labelPadding: 4 };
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
        x: { field: 'value', type: 'quantitative', axis: null },
      },
      layer: [
        { mark: 'bar', encoding: { color } },
        {
          mark: { type: 'text', align: 'left', dx: 4, fontSize: 12 },
          encoding: { text: { field: 'label' } },
        },
      ],
    },
  };
}

/** The caller's time and the throughput of the three workloads. */
export function headlineChart(result) {
  const figures = new Figures(result);
  const { node, machine } = result.environment;
  return {
    title: { text: 'Logging to a file', subtitle: `Node ${node}, ${machine}` },
    spacing: 30,
    hconcat: [
      panel('Nanoseconds in a call (lower is better)', (...of) => figures.lowest(...of, 'callerNs')),
      panel('Lines a second (higher is better)', (...of) => figures.highest(...of, 'linesPerSecond')),
    ],
  };
}
