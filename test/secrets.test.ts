import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, prelude, ROOT } from './process.fixture.js';

const SCRIPT = readFileSync(join(ROOT, 'test/secrets.fixture.mjs'), 'utf8');
const LAYOUTS = ['json', 'pattern', 'gelf', 'syslog'];

test.each([
  ['native', 'any depth'],
  ['native', 'stars'],
  ['pino', 'stars'],
  ['adoptedPino', 'any depth'],
  ['log4js', 'any depth'],
  ['console', 'any depth'],
  ['winston', 'any depth'],
])(
  'a secret in any shape and position of a %s call is in neither the ring nor a line (%s)',
  async (kind, paths) => {
    const project = new Project();
    const execArgv = kind === 'console' ? ['--import', 'ringlog/register'] : [];
    const ring = await project.succeed(SCRIPT, {
      args: [kind, paths, '1'],
      execArgv,
      env: { RINGLOG_CONSOLE: 'true' },
    });
    for (const name of { pino: ['pino'], log4js: ['log4js', ...LAYOUTS] }[kind] ?? LAYOUTS) {
      const text = project.read(`${name}.log`);
      expect(text.match(/.{0,200}dummy-7f3a.{0,100}/gi)?.slice(0, 12), name).toBeUndefined();
      expect(text.split('[Redacted]').length, name).toBeGreaterThan(200);
    }
    expect(JSON.parse(ring)).toEqual({ secret: false, censor: true });
  },
);

test("paths under err hide an error's properties and message wherever an interface copies them", async () => {
  const project = new Project();
  await project.succeed(
    `${prelude(undefined, "redact: ['err.token'], adopt: false")}
    import pino from 'ringlog/pino';
    import winston from 'winston';
    import { RinglogTransport } from 'ringlog/winston';
    const error = () => Object.assign(new Error('failed'), { token: 'DUMMY' });
    const logger = winston.createLogger({ transports: [new RinglogTransport()] });
    logger.error(error());
    logger.error('with', error());
    console.error(error());
    pino({ redact: ['err.message'] }, 'pino.log').error(new Error('DUMMY'));`,
    { execArgv: ['--import', 'ringlog/register'], env: { RINGLOG_CONSOLE: 'true' } },
  );
  const lines = [...project.lines(), ...project.lines('pino.log')];
  expect(lines.map((line) => [line.includes('[Redacted]'), line.includes('DUMMY')])).toEqual(
    Array(4).fill([true, false]),
  );
});
