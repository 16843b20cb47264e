import { expect, test } from 'vitest';
import { Project, prelude } from './process.fixture.js';

const START = `${prelude()}
  import winston from 'winston';
  import { RinglogTransport } from 'ringlog/winston';
  setLevel('trace');`;

const essence = ({ time, pid, hostname, ...rest }) => rest;

test('messages, metadata, children and errors arrive, also when the process exits in the first tick', async () => {
  const project = new Project();
  await project.succeed(`${START}
    const { combine, splat, colorize } = winston.format;
    const logger = winston.createLogger({ level: 'verbose', defaultMeta: { service: 'shop' },
      format: combine(splat(), colorize()), transports: [new RinglogTransport({ name: 'web' })] });
    logger.info('plain {}', { id: 1 });
    logger.child({ request: 7 }).warn('%s left', 'ann');
    logger.verbose('detail');
    logger.debug('below the level');
    logger.error(Object.assign(new TypeError('broken'), { code: 'E1' }));
    for (let i = 0; i < 100; i++) logger.http(String(i));
    process.exit(0);`);
  const records = project.records().map(essence);
  expect(records.slice(0, 3)).toEqual([
    { level: 30, name: 'web', service: 'shop', id: 1, msg: 'plain {}' },
    { level: 40, name: 'web', service: 'shop', request: 7, msg: 'ann left' },
    { level: 20, name: 'web', service: 'shop', msg: 'detail' },
  ]);
  expect(records[3]).toMatchObject({ level: 50, msg: 'broken', err: { type: 'TypeError', code: 'E1' } });
  expect(records).toHaveLength(104);
});

test("the transport's own level, format, silence and level map apply", async () => {
  const project = new Project();
  const stdout = await project.succeed(`${START}
    import { readFileSync } from 'node:fs';
    const format = winston.format((info) => !info.secret && Object.assign(info, { seen: true }))();
    const transport = new RinglogTransport({ level: 'odd', format, levelMap: { odd: 'warn' } });
    const logger = winston.createLogger({ levels: { crit: 0, odd: 1, info: 2 }, transports: [transport] });
    logger.crit('a');
    logger.odd('b');
    logger.odd('filtered', { secret: true });
    logger.info('too low');
    transport.silent = true;
    logger.crit('silent');
    transport.silent = false;
    logger.odd('c');
    logger.on('finish', () => console.log(readFileSync('app.log', 'utf8').split('\\n').length - 1)).end();`);
  expect(project.records().map(({ level, msg, seen }) => [level, msg, seen])).toEqual([
    [60, 'a', true],
    [40, 'b', true],
    [40, 'c', true],
  ]);
  expect(stdout).toBe('3\n');
});

test('an uncaught exception goes to the transport that asks for it', async () => {
  const project = new Project();
  await project.succeed(`${START}
    winston.createLogger({ exitOnError: false, transports: [
      new RinglogTransport({ name: 'asks', handleExceptions: true }), new RinglogTransport({ name: 'other' })] });
    setTimeout(() => { throw new Error('uncaught'); });`);
  expect(project.records()).toMatchObject([{ name: 'asks', level: 50, exception: true }]);
  expect(project.records()[0].msg).toContain('uncaughtException: uncaught');
});

test.each(['%j', '%o', '%O', '%s'])(
  'redact reaches what the splat format has put into the message with %s',
  async (placeholder) => {
    const project = new Project();
    await project.succeed(`${START}
    configure({ ...base, redact: '**.password' });
    winston.createLogger({ format: winston.format.splat(), transports: [new RinglogTransport()] })
      .info('%s saved ${placeholder}', 'ann', { id: 7, password: 'DUM"MY' });`);
    expect(project.records()[0].msg).toMatch(/^ann saved .*id.*7.*password.*\[Redacted\]/s);
    expect(project.read()).not.toContain('DUM');
  },
);
