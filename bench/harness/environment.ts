import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './paths.js';
import type { Length } from './plan.js';

/** What a reader needs to judge a run's figures. */
export interface Environment {
  date: string;
  /** The last commit that changed the measured code. Null if that code has changes that are not committed. */
  commit: string | null;
  length: Length;
  node: string;
  machine: string;
  peers: string;
  java: string | null;
}

const PEERS = ['pino', 'pino-http', 'winston', 'log4js', '@logtape/logtape', 'fastify', 'express'];
/** A commit of docs, tests or published figures changes nothing that is measured, so it starts no new pool. */
const MEASURED_CODE = [
  ...[
    'packages',
    'workers',
    'scripts',
    'package-lock.json',
    'bench/case',
    'bench/harness',
    'bench/log4j',
    'bench/suites',
  ],
  ...[':!*.md', ':!*.test.ts', ':!*.fixture.ts'],
];

function versionOf(name: string): string {
  const manifest = join(ROOT, 'node_modules', name, 'package.json');
  return `${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}`;
}

export function measuredCommit(root: string = ROOT): string | null {
  const git = (...args: string[]): string | undefined =>
    spawnSync('git', [...args, '--', ...MEASURED_CODE], { cwd: root, encoding: 'utf8' }).stdout;
  return git('status', '--porcelain') ? null : git('log', '-1', '--format=%H')?.slice(0, 7) || null;
}

export function describeEnvironment(node: string, length: Length, java: string | null): Environment {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  return {
    date: new Date().toISOString().slice(0, 10),
    commit: measuredCommit(),
    length,
    node: execFileSync(node, ['-p', 'process.versions.node'], { encoding: 'utf8' }).trim(),
    machine: `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}, ${memory}, ${type()} ${arch()}`,
    peers: PEERS.map(versionOf).join(', '),
    java,
  };
}
