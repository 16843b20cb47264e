import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TopLevelSpec } from 'vega-lite';
import { headlineChart } from './headline-chart.js';
import { percentileCharts } from './percentile-charts.js';
import type { Pools } from './pool.js';

const STYLE = {
  background: 'white',
  padding: 12,
  config: {
    font: 'Helvetica, Arial, sans-serif',
    view: { stroke: null },
    title: { anchor: 'start', fontSize: 15, subtitleColor: '#555', offset: 12 },
    axis: { labelFontSize: 12, titleFontSize: 12, titleFontWeight: 'normal', gridColor: '#e8e8e8' },
    legend: { labelFontSize: 12, title: null, labelLimit: 240 },
    header: { labelFontSize: 12, labelFontWeight: 'bold' },
  },
} as const;

/** Draws the charts that the results have figures for. */
export async function writeCharts({ calls, response }: Pools, folder: string): Promise<void> {
  const charts: Record<string, TopLevelSpec> = {
    ...(calls && { headline: headlineChart(calls) }),
    ...(response && percentileCharts(response)),
  };
  if (Object.keys(charts).length === 0) return;
  const { parse, View } = await import('vega');
  const { compile } = await import('vega-lite');
  mkdirSync(folder, { recursive: true });
  for (const [name, chart] of Object.entries(charts)) {
    const view = new View(parse(compile({ ...STYLE, ...chart }).spec), { renderer: 'none' });
    writeFileSync(join(folder, `${name}.svg`), `${await view.toSVG()}\n`);
  }
}
