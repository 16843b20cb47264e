import { describe, expect, test } from 'vitest';
import { Project, prelude } from './process.fixture.js';

/** Values that are cheap to make, and whose text would have no end. */
const VALUES = `const repeat = (count, start, step) => Array.from({ length: count }).reduce(step, start);
  const wide = (member, count = 1000) => Object.fromEntries(Array.from({ length: count }, (_, i) => ['key' + i, member]));
  const crowd = wide(1, 50000);
  const values = [
    repeat(60, { password: new Uint8Array(1) }, (part) => ({ left: part, right: part })),
    repeat(60, [1n], (part) => [part, part]),
    repeat(5, {}, (part) => wide(part)),
    repeat(60, {}, (part) => ({ toJSON: () => [part, part] })),
    repeat(60, 1, (part) => new Map([[1, part], [2, part]])),
    repeat(60, new Error('leaf'), (part) => Object.assign(new AggregateError([part, part], 'many', { cause: part }), { part })),
    repeat(20000, null, (cause) => new Error('chain', { cause })),
    Object.assign(new Error('sparse'), { errors: new Array(2 ** 32 - 1) }),
    new Array(2 ** 32 - 1),
    Buffer.alloc(2 ** 28),
    new Float64Array(2 ** 25),
    [1n, ...Array(99).fill(Array(99).fill(Array(99).fill(crowd)))],
    Array(50000).fill(Object.create(crowd)),
    Array(50000).fill({ crowd, toJSON() {} }),
  ];`;

const REDACT = "redact: ['**.password', '*.*.*.password'], adopt: false, ring: { maxEventSize: '64KB' }";

const INTERFACES = {
  native: `const write = (value) => { log.info({ value, err: value }, 'field'); log.info('{}', value); log.info(value); };`,
  pino: `import pino from 'ringlog/pino';
    const logger = pino({ redact: ['*.password', '*.*.password'] }, 'app.log');
    const write = (value) => { logger.info({ value, err: value }, 'field'); logger.info('%j %s %d', value, value, value); logger.info(value); };`,
  log4js: `import log4js from 'ringlog/log4js';
    const logger = log4js.configure({ appenders: { out: { type: 'file', filename: 'app.log' } },
      categories: { default: { appenders: ['out'], level: 'info' } } }).getLogger();
    const write = (value) => { logger.info('field', value); logger.info('%j', value); logger.info('%o %s %d', value, value, value); };`,
  console: `const write = (value) => { console.log('field', value); console.log('%j', value); console.log('%o %s %d', value, value, value); };`,
  winston: `import winston from 'winston';
    import { RinglogTransport } from 'ringlog/winston';
    const logger = winston.createLogger({ format: winston.format((info) => info)(), transports: [new RinglogTransport()] });
    const write = (value) => { logger.info('field', { value }); logger.info({ message: value }); };`,
};

/** The heap is capped here, and the time by the test's own timeout. */
function run(project: Project, kind: string, source: string) {
  const preload = kind === 'console' ? ['--import', 'ringlog/register'] : [];
  return project.run(`${prelude(undefined, REDACT)} ${INTERFACES[kind]} ${source}`, {
    execArgv: ['--max-old-space-size=200', ...preload],
    env: { RINGLOG_CONSOLE: 'true' },
  });
}

describe.each(Object.keys(INTERFACES))('%s', (kind) => {
  test('shared parts, errors within errors and huge lists give an event of bounded size', async () => {
    const project = new Project();
    const { code, stdout } = await run(
      project,
      kind,
      `${VALUES} values.forEach(write); process.stdout.write(String(values.length));`,
    );
    expect(code).toBe(0);
    const text = project.read();
    expect(text.match(/"msg":"field|default - field/g)).toHaveLength(Number(stdout));
    expect(text).toContain('[truncated]');
    expect(text.length).toBeLessThan(Number(stdout) * 3 * 1024 * 1024);
  });

  test('calls that log from inside calls and fan out come to an end, and that is reported', async () => {
    const project = new Project();
    const { code, stderr } = await run(
      project,
      kind,
      `const again = () => { for (let i = 0; i < 20; i++) write(value); return 'done'; };
      const value = { toJSON: again, [Symbol.for('nodejs.util.inspect.custom')]: again };
      write(value);
      await new Promise(setImmediate);
      write('afterwards');`,
    );
    expect(code).toBe(0);
    expect(stderr).toMatch(/dropped: log calls (nest|made inside)/);
    expect(project.read()).toContain('afterwards');
  });
});
