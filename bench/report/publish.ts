import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Run } from '../harness/run-suite.js';
import { writeCharts } from './charts.js';
import { fullTables } from './full-tables.js';
import { fillPage } from './page.js';
import { majorOf, poolOf, type Version } from './pool.js';

/** What one command has measured, by the suite's name. */
export type Results = Record<string, Run>;
/** The content of bench/results/node-N.json: each suite's runs, all of one commit. */
type Stored = Record<string, Run[]>;

const readJson = <T>(file: string): T => JSON.parse(readFileSync(file, 'utf8'));
const isPublishable = (run: Run): boolean => !run.trial && Boolean(run.environment.commit);

/** The published figures of the repository at `root`, and the runs that are waiting to join them. */
export class Archive {
  private readonly results: string;
  private readonly kept: string;
  private readonly docs: string;

  constructor(root: string) {
    this.results = join(root, 'bench', 'results');
    this.kept = join(root, 'bench', 'output', 'runs');
    this.docs = join(root, 'docs');
  }

  /** Keeps a run whether or not it is to be published, so that a later one cannot be published without it. */
  keep(suite: string, run: Run): void {
    if (!isPublishable(run)) return;
    mkdirSync(join(this.kept, suite), { recursive: true });
    writeFileSync(join(this.kept, suite, `${run.id}.json`), JSON.stringify(run));
  }

  /** A suite's runs of one commit are pooled. Only a run of another commit replaces them. */
  add(results: Results): void {
    if (!Object.values(results).every(isPublishable)) {
      throw new Error('A run with --quick, --only, --node-option or uncommitted code cannot be published.');
    }
    mkdirSync(this.results, { recursive: true });
    for (const [suite, run] of Object.entries(results)) {
      const file = join(this.results, `node-${majorOf(run)}.json`);
      const stored = existsSync(file) ? readJson<Stored>(file) : {};
      const runs = [...(stored[suite] ?? []), ...this.keptRuns(suite), run].filter(
        (other) => other.environment.commit === run.environment.commit && majorOf(other) === majorOf(run),
      );
      const elsewhere = runs.find((other) => other.environment.machine !== run.environment.machine);
      if (elsewhere)
        throw new Error(
          `"${suite}" has run at this commit on another machine: ${elsewhere.environment.machine}.`,
        );
      stored[suite] = [...new Map(runs.map((one) => [one.id, one])).values()];
      writeFileSync(file, JSON.stringify(stored));
    }
  }

  /** Rewrites the full tables, the manual's page and its charts. The charts are of the oldest version of Node. */
  async render(): Promise<void> {
    const versions = this.versions();
    for (const version of versions)
      writeFileSync(join(this.results, `node-${version.major}.md`), fullTables(version));
    await writeCharts(
      Object.assign({}, ...versions.toReversed().map(({ pools }) => pools)),
      join(this.docs, 'charts'),
    );
    const page = join(this.docs, 'performance.md');
    writeFileSync(page, fillPage(readFileSync(page, 'utf8'), versions));
  }

  /** Oldest first. */
  versions(): Version[] {
    return readdirSync(this.results)
      .map((name) => Number(/^node-(\d+)\.json$/.exec(name)?.[1]))
      .filter(Boolean)
      .sort((a, b) => a - b)
      .map((major) => {
        const stored = Object.entries(readJson<Stored>(join(this.results, `node-${major}.json`)));
        return { major, pools: Object.fromEntries(stored.map(([suite, runs]) => [suite, poolOf(runs)])) };
      });
  }

  private keptRuns(suite: string): Run[] {
    const folder = join(this.kept, suite);
    return existsSync(folder)
      ? readdirSync(folder)
          .sort()
          .map((name) => readJson<Run>(join(folder, name)))
      : [];
  }
}
