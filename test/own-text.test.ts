import { describe, expect, test } from 'vitest';
import { Project, prelude } from './process.fixture.js';

const INTERFACES = {
  native: `const text = (value) => log.info('<{}>', value), data = (value) => log.info(value, 'data');`,
  formatTo: `const text = (value) => log.info('<{}>', { formatTo: (builder) => builder.append(value) }),
    data = (value) => log.info('{}', value.items, value);`,
  builder: `const text = (value) => log.info(new StringBuilder().append('<').append(value).append('>')),
    data = (value) => log.child(value).info('data');`,
  pino: `import pino from 'ringlog/pino';
    const logger = pino({ redact: ['password', '*.password', '*.*.*.password'] }, 'app.log');
    const text = (value) => logger.info('<%s>', value), data = (value) => logger.info(value);`,
  log4js: `import log4js from 'ringlog/log4js';
    const logger = log4js.getLogger();
    logger.level = 'info';
    const text = (value) => logger.info('<%s>', value), data = (value) => logger.info('%j', value);`,
  console: `const text = (value) => console.log('<%s>', value), data = (value) => console.log('%j', value);`,
};

async function run(kind: string, source: string) {
  const project = new Project();
  await project.succeed(
    `${prelude(undefined, `redact: ['**.password'], adopt: ${kind === 'log4js'}`)} ${INTERFACES[kind]} ${source}`,
    {
      execArgv: kind === 'console' ? ['--import', 'ringlog/register'] : [],
      env: { RINGLOG_CONSOLE: 'true' },
    },
  );
  return project.read();
}

describe.each(Object.keys(INTERFACES))('%s', (kind) => {
  test('an object shows its own text, without secrets and without its other fields', async () => {
    const output = await run(
      kind,
      `class Db { host = 'h'; password = 'DUMMY-1'; apiKey = 'DUMMY-2'; dsn = 'pg://u:DUMMY-1@h'; toString() { return 'Db(h)'; } }
      class Dsn extends Db { toString() { return this.dsn + ' ' + this.password; } }
      class Model extends Db { toJSON() { return { ...this }; } }
      class Private extends Db { #id = 1; toString() { return this.#id + this.password; } }
      class Arrow extends Db { toString = () => btoa(this.password); }
      class Cache { rows = Array.from({ length: 60000 }, (_, id) => ({ id })); toString() { return 'Cache ' + this.rows.length; } }
      class Sized extends Cache { toJSON() { return {}; } }
      class Late extends Cache { user = { password: 'DUMMY-3' }; toString() { return this.user.password; } }
      for (const Kind of [Db, Dsn, Model, Private, Arrow, Cache, Sized, Late]) text(new Kind());`,
    );
    expect(output).not.toContain('DUMMY');
    expect(output.slice(0, 5000).match(/<.*?>/g)).toEqual([
      '<Db(h)>',
      '<pg://u:[Redacted]@h [Redacted]>',
      '<Db(h)>',
      '<Private [Redacted]>',
      '<Arrow [Redacted]>',
      '<Cache 60000>',
      '<Cache 60000>',
      '<[Redacted]>',
    ]);
  });

  test.each(['undefined', "'DUMMY'"])(
    'what models share is searched once (password: %s)',
    async (password) => {
      const output = await run(
        kind,
        `let reads = 0;
      const order = { items: [], password: ${password}, get total() { return ++reads; } };
      class Item { order = order; toJSON() { return { shown: this.order.password ?? 'none' }; } }
      for (let i = 0; i < 2000; i++) order.items.push(new Item());
      data({ items: order.items, after: 'sibling' });
      if (reads > 4) throw new Error(reads + ' reads');`,
      );
      expect(output).not.toMatch(/DUMMY|truncated/);
      expect(output).toContain('sibling');
    },
  );
});

test("a builder among pino's fields shows no secret of what was appended", async () => {
  const output = await run(
    'pino',
    `const db = { password: 'DUMMY', toString() { return 'Db ' + this.password; } };
    data({ text: new StringBuilder().append(db) });`,
  );
  expect(JSON.parse(output).text).toBe('Db [Redacted]');
});
