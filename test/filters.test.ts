import { describe, expect, test } from 'vitest';
import { IMPORTS, Project } from './process.fixture.js';

const HEAD = `${IMPORTS}
  const file = (fileName, filters) => ({ type: 'File', fileName, layout: { type: 'PatternLayout', pattern: '%m%n' }, filters });
  const deny = (word) => [{ type: 'RegexFilter', regex: '.*' + word + '.*', onMatch: 'DENY', onMismatch: 'NEUTRAL' }];`;

describe.each(['async', 'sync'])('%s', (selector) => {
  async function run(source) {
    const project = new Project();
    await project.succeed(HEAD + source, { env: { RINGLOG_CONTEXT_SELECTOR: selector } });
    return project;
  }

  test('each of the four places narrows only its own part of the route', async () => {
    const project = await run(`
      configure({
        filters: deny('everywhere'),
        appenders: { a: file('a.log', deny('appender')), b: file('b.log'), top: file('top.log') },
        root: { appenders: ['top'] },
        loggers: { db: { filters: deny('logger'), appenders: ['a', { ref: 'b', filters: deny('reference') }] } },
      });
      for (const word of ['everywhere', 'logger', 'reference', 'appender', 'plain']) getLogger('db.pool').info(word);
      getLogger('http').info('another logger');`);
    expect(project.lines('a.log')).toEqual(['reference', 'plain']);
    expect(project.lines('b.log')).toEqual(['appender', 'plain']);
    expect(project.lines('top.log')).toEqual(['reference', 'appender', 'plain', 'another logger']);
  });

  test('a configuration-wide ACCEPT overrides the level, but not later filters', async () => {
    const project = await run(`
      const accept = { onMatch: 'ACCEPT', onMismatch: 'NEUTRAL' };
      configure({
        filters: [
          { type: 'DynamicThresholdFilter', key: 'user', pairs: { ada: 'debug' }, ...accept },
          { type: 'MarkerFilter', marker: 'SQL', ...accept },
          { type: 'MapFilter', pairs: { status: 500 }, ...accept },
        ],
        appenders: { all: file('app.log'), few: file('few.log', [{ type: 'ThresholdFilter', level: 'info' }]) },
        root: { level: 'warn' },
      });
      const log = getLogger('app');
      log.info('below the level');
      await ThreadContext.run({ user: 'ada' }, async () => {
        await null;
        log.debug('context');
        log.trace('below the dynamic level');
      });
      log.trace(getMarker('UPDATE').addParents(getMarker('SQL')), 'marker');
      log.debug({ status: 500 }, 'field');
      log.debug({ status: 200 }, 'another value');
      log.child({ status: 500 }).debug('binding');
      log.warn('neutral');`);
    expect(project.lines()).toEqual(['context', 'marker', 'field', 'binding', 'neutral']);
    expect(project.lines('few.log')).toEqual(['neutral']);
  });

  test("a logger's ACCEPT does not override the level", async () => {
    const project = await run(`
      configure({
        appenders: { out: file('app.log') },
        root: { level: 'info', filters: [{ type: 'ThresholdFilter', level: 'all', onMatch: 'ACCEPT' }, ...deny('')] },
      });
      getLogger('app').debug('debug');
      getLogger('app').info('info');`);
    expect(project.lines()).toEqual(['info']);
  });

  test('a call takes one permit of a BurstFilter, and a TimeFilter reads the clock', async () => {
    const project = await run(`
      let now = Date.parse('2030-01-01T12:00:00Z');
      configure({
        clock: () => now,
        filters: [{ type: 'TimeFilter', start: '12:00:00', end: '13:00:00' }, { type: 'BurstFilter', rate: 1, maxBurst: 3 }],
        appenders: { out: file('app.log') },
      });
      const log = getLogger('app');
      for (let i = 0; i < 10; i++) {
        log.debug('takes no permit');
        log.info('{}', i);
      }
      now += 3000;
      log.info('later');
      now += 3600_000;
      log.error('too late');`);
    expect(project.lines()).toEqual(['0', '1', '2', 'later']);
  });

  test('scripts run during the call at every place, once each', async () => {
    const project = await run(`
      import assert from 'node:assert';
      let current, calls = 0;
      const unless = (word) => [{ type: 'ScriptFilter', script: (event) => event.message !== word || current !== word }];
      const counting = { type: 'ScriptFilter', script: (event) => ++calls > 0 && event.loggerName === 'app' };
      configure({
        filters: [{ type: 'CompositeFilter', filters: [counting, ...unless('everywhere')] }],
        appenders: { out: file('app.log', unless('appender')) },
        root: { filters: unless('logger'), appenders: [{ ref: 'out', filters: unless('reference') }] },
      });
      for (current of ['everywhere', 'logger', 'reference', 'appender', 'plain']) getLogger('app').info('{}', current);
      assert.equal(calls, 5);`);
    expect(project.lines()).toEqual(['plain']);
  });

  test('a script is NEUTRAL when it throws, and on other threads', async () => {
    const project = await run(`
      import assert from 'node:assert';
      import { once } from 'node:events';
      import { isMainThread, Worker } from 'node:worker_threads';
      if (isMainThread) {
        const errors = [];
        const script = (event) => {
          if (event.message === 'threw') throw new Error('bad script');
          return false;
        };
        configure({ appenders: { out: file('app.log', [{ type: 'ScriptFilter', script }]) }, onError: (error) => errors.push(error.message) });
        getLogger('app').info('denied');
        getLogger('app').info('threw');
        await once(new Worker(new URL(import.meta.url)), 'exit');
        assert.match(errors.join(), /bad script/);
      } else getLogger('app').info('worker');`);
    expect(project.lines()).toEqual(['threw', 'worker']);
  });
});
