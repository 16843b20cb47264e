import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Spec } from '../case/spec.js';
import { BENCH, OUTPUT } from './paths.js';

const SOURCES = join(BENCH, 'log4j');
const CLASSES = join(OUTPUT, 'classes');
const JARS = process.env.LOG4J_CLASSPATH?.split(delimiter) ?? [
  '/usr/share/java/log4j-api.jar',
  '/usr/share/java/log4j-core.jar',
  '/usr/share/java/disruptor.jar',
];
const CLASSPATH = [CLASSES, ...JARS].join(delimiter);

/** Every logger async and garbage-free. */
const SETTINGS = {
  'log4j2.contextSelector': 'org.apache.logging.log4j.core.async.AsyncLoggerContextSelector',
  'log4j2.configurationFile': join(SOURCES, 'log4j2.xml'),
  'log4j2.enableThreadlocals': true,
  'log4j2.enableDirectEncoders': true,
  'log4j2.isWebapp': false,
  'log4j2.clock': 'SystemMillisClock',
  'log4j2.disableJmx': true,
};

/** Compiles the driver. Returns Java's version, or null if a JDK or a jar is missing. */
export function prepareJava(): string | null {
  const { status, stdout } = spawnSync('javac', ['-version'], { encoding: 'utf8' });
  const version = (status === 0 && /\d[\d.]*/.exec(stdout)?.[0]) || '';
  if (!(Number.parseInt(version, 10) >= 17) || !JARS.every((jar) => existsSync(jar))) return null;
  mkdirSync(CLASSES, { recursive: true });
  const files = ['Log4jCase.java', 'Log4jSubject.java'].map((name) => join(SOURCES, name));
  execFileSync('javac', ['-proc:none', '-nowarn', '-cp', CLASSPATH, '-d', CLASSES, ...files]);
  return version;
}

export function javaCommand({ mode, ...spec }: Spec): string[] {
  const properties = { ...SETTINGS, 'log4j2.asyncLoggerWaitStrategy': mode, ...spec };
  const defined = Object.entries(properties).map(([name, value]) => `-D${name}=${value}`);
  return ['java', '-Xms512m', '-Xmx512m', ...defined, '-cp', CLASSPATH, 'Log4jCase'];
}
