import { readdirSync, readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../packages/appenders/appender.fixture.js';
import { Project } from './process.fixture.js';

const TIME = Date.UTC(2031, 2, 4, 17, 6, 7, 89);

/** Both libraries read the time from `now`, which a script may change. */
function script(from, body) {
  return `import log4js from '${from}';
    import { configure } from 'ringlog';
    let now = ${TIME};
    globalThis.Date = class extends Date {
      constructor(...args) { super(...(args.length > 0 ? args : [now])); }
      static now() { return now; }
    };
    configure({ clock: () => now });
    const pause = () => new Promise((resolve) => setTimeout(resolve, 30));
    const end = () => new Promise((resolve) => log4js.shutdown(resolve));
    const file = (filename, more) => ({ type: 'file', filename: 'logs/' + filename, ...more });
    const pattern = (pattern, tokens) => ({ type: 'pattern', pattern, tokens });
    const all = (appenders, more) => log4js.configure({
      appenders, categories: { default: { appenders: Object.keys(appenders), level: 'all', ...more } } });
    ${body}
    await end();`;
}

async function outcome(from, body, env = {}) {
  const project = new Project();
  project.write('logs/.keep', '');
  const { child, done } = project.start(script(from, body), { env, name: 'main.mjs' });
  const { code, stdout, stderr } = await done;
  const neutral = (text) =>
    text.replaceAll(project.folder, '.').replace(new RegExp(`\\b${child.pid}\\b`, 'g'), 'PID');
  const files = {};
  for (const name of readdirSync(project.path('logs')).filter((name) => name !== '.keep')) {
    const path = project.path(`logs/${name}`);
    const text = name.endsWith('.gz')
      ? gunzipSync(readFileSync(path)).toString()
      : project.read(`logs/${name}`);
    files[name] = { text: neutral(text), mode: statSync(path).mode };
  }
  expect(code, stderr).toBe(0);
  return { stdout: neutral(stdout), stderr: neutral(stderr), files };
}

function both(body, env) {
  return Promise.all([outcome('ringlog/log4js', body, env), outcome('log4js', body, env)]);
}

async function expectSame(body, env) {
  const [ours, theirs] = await both(body, env);
  expect(ours).toEqual(theirs);
  return ours;
}

const CALLS = `
  const log = log4js.getLogger('shop.cart.items');
  log.addContext('user', 'ann');
  log.addContext('late', (event) => event.level.levelStr + event.data.length);
  log.trace('plain {} and 100%% and \${ctx:user}');
  log.debug('%s has %d of %j', 'ann', 3.5, { a: [1] }, 'surplus');
  log.info({ nested: { a: { b: { c: 1 } } } }, [1, 'two'], null, undefined, 10n, Symbol('s'), new Map([[1, 2]]));
  log.warn('two\\nlines, é€😀');
  log.error('failed:', Object.assign(new Error('no'), { stack: 'Error: no\\n    at far (/a/b.js:3:4)' }));
  log.fatal();
  log.mark('mark');
  log.log('warn', 'by name');
  log.log('no level here');`;

describe('writes what log4js writes', () => {
  test.each(['UTC', 'Asia/Kolkata'])('layouts, in %s', async (TZ) => {
    const patterns = [
      '',
      '%d|%d{ISO8601_WITH_TZ_OFFSET}|%d{ABSOLUTETIME}|%d{DATETIME_FORMAT}|%r',
      "%d{yy/MM/dd at hh o'clock} %d{yyyy-MM-ddThh:mm:ss,SSSO} %d{'}",
      '%[%5p%] %-7p|%.1p|%.-2p|%8.3c|%-8.-3c|%05p',
      '%c{1} %c{2} %c{9} %c{0} %h %z %y 100%% %q %m%n',
      '%m{1} / %m{0,1} / %m{1,-1}',
      '%X{user} %X{late} %X{none} %x{fixed} %x{made} %x{none} %10X{user}',
      '{"m":"%m","c":"%c"} \\n ${ctx:user} %pid %cyan %marker',
    ];
    const { files } = await expectSame(
      `log4js.addLayout('json', ({ end }) => ({ startTime, level, categoryName, context, pid, data }) =>
        JSON.stringify([startTime, level, categoryName, context, pid, data.length]) + end);
      const tokens = { fixed: 'text', made: (event) => event.categoryName.length };
      all({
        out: { type: 'stdout' }, err: { type: 'stderr', layout: { type: 'basic' } }, usual: file('usual'),
        json: file('json', { layout: { type: 'json', end: ',' }, mode: 0o640 }),
        ...Object.fromEntries(['basic', 'colored', 'messagePassThrough'].map((type) => [type, file(type, { layout: { type } })])),
        ...Object.fromEntries(${JSON.stringify(patterns)}.map((text, i) => [i, file(i, { layout: pattern(text, tokens) })])),
      });
      ${CALLS}`,
      { TZ },
    );
    expect(Object.keys(files)).toHaveLength(13);
    expect(files.usual.text).toContain('[DEBUG] shop.cart.items - ann has 3.5 of {"a":[1]} surplus\n');
  });

  test('random patterns', async () => {
    const field = fc.tuple(
      fc.constantFrom('', '', '3', '-9', '30'),
      fc.constantFrom('', '', '.2', '.-4', '.0'),
      fc.constantFrom(...'pcdrn%[]', 'c{2}', 'X{user}', 'd{ss.SSS}', 'm{0,0}'),
    );
    const piece = fc.oneof(
      field.map((parts) => `%${parts.join('')}`),
      fc.constantFrom(' ', 'a', 'ms', '\\', ' {', '}', '$', 'é', "'", ' - '),
    );
    const patterns = fc.sample(fc.array(piece, { minLength: 1 }), { seed: 4, numRuns: 60 });
    const { files } = await expectSame(`
      all(Object.fromEntries(${JSON.stringify(patterns)}.map((parts, i) => [i, file(i, { layout: pattern(parts.join('')) })])));
      ${CALLS}`);
    expect(Object.keys(files)).toHaveLength(60);
  });

  test('the place of the call', async () => {
    const { files } = await expectSame(`
      all({ a: file('a', { layout: pattern('%f %f{1} %l %o %C %M %A %F') }) }, { enableCallStack: true });
      const log = log4js.getLogger();
      class Cart { add() { log.info('x'); } }
      new Cart().add();
      function make() { return new Error('x'); }
      log.error(make());
      function wrapper() { log.warn('x'); }
      log.callStackLinesToSkip = 1;
      (function outer() { wrapper(); })();
      log.useCallStack = false;
      log.info('x');`);
    expect(files.a.text).toMatch(/^\.\/main\.mjs main\.mjs \d+ \d+ Cart add {2}Cart\.add\n/);
  });

  test('categories, filters and levels', async () => {
    const { files } = await expectSame(`
      log4js.configure({
        levels: { AUDIT_TRAIL: { value: 25000, colour: 'white' } },
        appenders: {
          a: file('a', { layout: { type: 'coloured' } }), b: file('b'), c: file('c', { removeColor: true }), d: file('d'),
          range: { type: 'logLevelFilter', appender: 'd', level: 'info', maxLevel: 'warn' },
          quiet: { type: 'noLogFilter', appender: 'range', exclude: ['^WARN'] },
          others: { type: 'categoryFilter', appender: 'b', exclude: 'db.pool' },
          unused: { type: 'smtp' },
        },
        categories: {
          default: { appenders: ['a', 'quiet'], level: 'info' },
          db: { appenders: ['others'], level: 'warn' },
          'db.pool.deep': { appenders: ['a'] },
          'db.alone': { appenders: ['c'], level: 'trace', inherit: false },
          'x.y': { appenders: ['b'], level: 'audit_trail' },
        },
      });
      const names = [undefined, 'web', 'db', 'db.pool', 'db.pool.deep.er', 'db.alone', 'dbx', 'x', 'x.y.z'];
      const round = () => {
        for (const name of names) {
          const log = log4js.getLogger(name);
          for (const method of ['trace', 'info', 'auditTrail', 'warn', 'error', 'mark']) log[method](method, '\\x1b[31mred');
          log4js.getLogger().mark(name, { ...log.level }, log.isDebugEnabled(), log.isAuditTrailEnabled(), log.isLevelEnabled('warn'));
        }
      };
      round();
      log4js.getLogger('db').level = 'trace';
      log4js.getLogger('web').level = log4js.levels.OFF;
      log4js.getLogger('x').level = 'nonsense';
      names.push('db.later');
      round();
      const { levels } = log4js;
      log4js.getLogger().mark(JSON.stringify(levels.levels), levels.getLevel('Warn').level, levels.getLevel('no', levels.INFO).level,
        levels.INFO.isEqualTo('info'), levels.INFO.isGreaterThanOrEqualTo('warn'));`);
    expect(files.b.text).toContain('[AUDIT_TRAIL] x.y.z - auditTrail');
  });

  test('context, and the life cycle', async () => {
    const { stdout, files } = await expectSame(`
      const early = log4js.getLogger('early');
      early.fatal('unheard');
      early.level = 'info';
      early.info('heard');
      const layout = pattern('%X{a} %X{b} %m');
      all({ a: file('a', { layout }), idle: { type: 'logLevelFilter', level: 'off', appender: 'a' } });
      const [one, two] = [log4js.getLogger('same'), log4js.getLogger('same')];
      one.addContext('a', 1); one.addContext('b', [2, 3]); one.info('both'); two.info('none');
      one.removeContext('a'); one.info('b'); one.clearContext(); one.info('none');
      early.debug('follows');
      await end();
      one.fatal(log4js.isConfigured());
      all({ a: file('a', { layout }), b: file('b', { flags: 'w' }), c: { type: 'console' } });
      one.info(log4js.isConfigured());`);
    expect(stdout).toContain('heard');
    expect(files.a.text).toContain('1 2,3 both\n');
  });

  test('connectLogger under Express', async () => {
    const { files } = await expectSame(`
      const { default: express } = await import('express');
      all({ a: file('a') });
      const app = express();
      app.use('/rules', log4js.connectLogger(log4js.getLogger('rules'), {
        level: 'auto', statusRules: [{ codes: [404], level: 'debug' }], nolog: ['gif$'],
        format: ':method :url :status :req[X-Id] :res[content-length] :mine', tokens: [{ token: ':mine', replacement: 'ours' }] }));
      app.use('/usual', log4js.connectLogger(log4js.getLogger('usual')));
      app.use((req, res) => res.status(parseInt(req.url.split('/')[2])).send('body'));
      const server = app.listen(0, '127.0.0.1');
      await new Promise((resolve) => server.on('listening', resolve));
      for (const path of ['usual/200', 'rules/200', 'rules/404', 'rules/500', 'rules/200.gif'])
        await (await fetch('http://127.0.0.1:' + server.address().port + '/' + path, { headers: { 'x-id': '7' } })).text();
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));`);
    expect(files.a.text).toContain('[ERROR] rules - GET /rules/500 500 7 4 ours\n');
  });
});

describe('rolling', () => {
  const layout = "layout: { type: 'messagePassThrough' }";

  test('dateFile makes the same archives', async () => {
    const { files } = await expectSame(`
      const dated = (name, more) => file(name, { type: 'dateFile', ${layout}, ...more });
      all({
        a: dated('a.log'),
        b: dated('b.log', { pattern: 'yyyy-MM-dd-hh', numBackups: 5, keepFileExt: true, fileNameSep: '_' }),
        c: dated('c%d.log', { compress: true, numBackups: 2 }),
        e: dated('e.log', { alwaysIncludePattern: true, keepFileExt: true, numBackups: 2 }),
        d: dated('d.log', { maxLogSize: '1M', numBackups: 9 }),
      });
      for (let day = 0; day < 4; day++, now += 86_400_000) {
        log4js.getLogger().info('day', day);
        const { readFileSync } = await import('node:fs');
        // The file is missing for a moment while it rolls.
        const written = (path) => { try { return readFileSync(path, 'utf8').includes('day ' + day); } catch { return false; } };
        while (!['a', 'b', 'c%d', 'd', 'e.' + new Date().toISOString().slice(0, 10)].every((name) => written('logs/' + name + '.log'))) await pause();
        if (day === 3) break;
      }`);
    expect(Object.keys(files)).toEqual(
      expect.arrayContaining([
        'a.log.2031-03-06',
        'e.2031-03-05.log',
        'b_2031-03-04-17.log',
        'c%d.log.2031-03-05.gz',
        'd.log.2031-03-04.1',
      ]),
    );
  });

  const bySize = (backups) => `
    all({ a: file('a.log', { maxLogSize: 4, backups: ${backups}, ${layout} }),
      b: file('b.log', { maxLogSize: 4, backups: ${backups}, keepFileExt: true, compress: true, ${layout} }) });
    for (let i = 0; i < 7; i++) log4js.getLogger().info(i);`;
  const texts = (files) => Object.values(files).map((file: any) => file.text);

  test('file makes the same names, numbered from the oldest', async () => {
    const [ours, theirs] = await both(bySize(5));
    expect(Object.keys(ours.files)).toEqual(Object.keys(theirs.files));
    expect(ours.files['a.log.1']).toEqual(theirs.files['a.log.3']);
    expect(ours.files['b.3.log.gz']).toEqual(theirs.files['b.1.log.gz']);
  });

  test('file keeps the same lines', async () => {
    const [ours, theirs] = await both(bySize(2));
    expect(texts(ours.files).sort()).toEqual(texts(theirs.files).sort());
    expect(texts(ours.files)).toHaveLength(6);
  });

  test('under the preload, the archives that log4js left go oldest first', async () => {
    const project = new Project();
    const program = `import log4js from 'log4js';
      const rolling = (name, more) => ({ type: 'file', filename: 'logs/' + name, maxLogSize: 2, backups: 3, ${layout}, ...more });
      const appenders = { a: rolling('a.log'), b: rolling('b.log', { keepFileExt: true, compress: true }),
        c: rolling('c.log', { type: 'dateFile', pattern: 'yyyy', numBackups: 3 }) };
      log4js.configure({ appenders, categories: { default: { appenders: Object.keys(appenders), level: 'all' } } });
      for (const digit of process.argv[2]) {
        log4js.getLogger().info(digit);
        await new Promise((resolve) => setTimeout(resolve, 50));
      }
      await new Promise((resolve) => log4js.shutdown(resolve));`;
    const kept = () => {
      const files = Object.entries(contentsOf(project.path('logs')));
      const of = (letter) => files.filter(([name]) => name[0] === letter).map(([, text]) => text.trim());
      return [...'abc'].map((letter) => of(letter).sort().join(''));
    };
    await project.succeed(program, { args: ['01234'] });
    expect([project.read('logs/a.log.1'), ...kept()]).toEqual(['4\n', '234', '234', '234']);
    for (const [digits, expected] of [
      ['5', '2345'],
      ['6', '3456'],
      ['78', '5678'],
    ]) {
      await project.succeed(program, { args: [digits], execArgv: ['--import', 'ringlog/register'] });
      expect(kept()).toEqual([expected, expected, expected]);
    }
    expect(project.read('logs/a.log.6')).toBe('7\n');
  });
});

test('what cannot be honoured fails by name, and the old configuration stays', async () => {
  const { stdout, files } = await outcome(
    'ringlog/log4js',
    `all({ kept: file('kept', { layout: { type: 'dummy' } }) });
    for (const attempt of [
      () => all({ a: { type: 'tcp' } }),
      () => all({ a: { type: { configure() {} } } }),
      () => all({ a: file('a', { type: 'dateFile', alwaysIncludePattern: true, compress: true }) }),
      () => all({ a: file('a', { encoding: 'latin1' }) }),
      () => all({ a: file('a', { flags: 'wx' }) }),
      () => all({ a: file('a', { maxLogSize: 'big' }) }),
      () => all({ a: file('a', { layout: { type: 'xml' } }) }),
      () => all({ a: { type: 'logLevelFilter', level: 'info', appender: 'a' } }),
      () => all({ a: { type: 'stdout' } }, { level: 'loud' }),
      () => all({ a: { type: 'stdout' } }, { appenders: ['b'] }),
      () => log4js.configure({ appenders: {}, categories: {} }),
      () => log4js.configure('missing.json'),
      () => log4js.recording(),
    ]) try { attempt(); } catch (error) { console.log(error.message.split(': ')[1]); }
    log4js.getLogger().info('still here', 1);`,
  );
  expect(stdout.trim().split('\n')).toEqual([
    ...[
      'type',
      'type',
      'alwaysIncludePattern',
      'encoding',
      'flags',
      'maxLogSize',
      'layout.type',
      'appender',
    ].map((option) => `appenders.a.${option}`),
    'categories.default.level',
    'categories.default.appenders',
    'categories',
    'missing.json',
    'recording',
  ]);
  expect(Object.keys(files)).toEqual(['kept']);
  expect(files.kept.text).toBe('still here\n');
});

test('a throwing token costs only its own appender the event', async () => {
  const { stderr, files } = await outcome(
    'ringlog/log4js',
    `all({ a: file('a', { layout: pattern('%x{bad}', { bad() { throw new Error('no token'); } }) }),
      b: file('b', { layout: pattern('%m') }) });
    log4js.getLogger().info('one');`,
  );
  expect(stderr).toBe('ringlog: an event was dropped: no token\n');
  expect(files.b.text).toContain('one\n');
});

test('require and import share one configuration, beside that of ringlog, and exit loses nothing', async () => {
  const project = new Project();
  project.write(
    'log4js.json',
    JSON.stringify({
      appenders: { a: { type: 'file', filename: 'app.log', layout: { type: 'pattern', pattern: '%c %m' } } },
      categories: { default: { appenders: ['a'], level: 'info' } },
    }),
  );
  const stdout = await project.succeed(`
    import { createRequire } from 'node:module';
    import { getLogger } from 'ringlog/log4js';
    import * as ringlog from 'ringlog';
    createRequire(import.meta.url)('ringlog/log4js').configure('log4js.json');
    getLogger('a').info('imported');
    ringlog.getLogger().info('native');
    process.exit(0);`);
  expect(project.lines()).toEqual(['a imported']);
  expect(JSON.parse(stdout).msg).toBe('native');
});

test('SIGHUP reopens the files', async () => {
  const { files } = await outcome(
    'ringlog/log4js',
    `const { renameSync } = await import('node:fs');
    const { flushSync } = await import('ringlog');
    all({ a: file('a', { layout: pattern('%m') }) });
    log4js.getLogger().info('before');
    flushSync();
    renameSync('logs/a', 'logs/old');
    const alive = setInterval(() => {}, 1000);
    await new Promise((resolve) => process.once('SIGHUP', resolve).kill(process.pid, 'SIGHUP'));
    clearInterval(alive);
    log4js.getLogger().info('after');`,
  );
  expect([files.old.text, files.a.text]).toEqual(['before\n', 'after\n']);
});
