import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { HOST, streamCollector } from '../packages/appenders/network/collectors.fixture.js';
import { IMPORTS, Project } from './process.fixture.js';

const RSYSLOGD = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin']
  .map((folder) => join(folder, 'rsyslogd'))
  .find((file) => existsSync(file));
if (!RSYSLOGD) console.warn('rsyslogd is not installed, so the tests against a real rsyslog are skipped');

const PROPERTIES =
  'protocol-version syslogfacility-text syslogseverity-text hostname app-name procid msgid msg';

/** An rsyslog of the test's own, on loopback, that writes each message's parsed parts as a line of JSON. */
async function startRsyslog(project: Project) {
  const reserved = await streamCollector();
  await reserved.stop();
  const properties = PROPERTIES.split(' ').map(
    (name) => `property(name="${name}" outname="${name}" format="jsonf") constant(value=",")`,
  );
  const configuration = project.write(
    'rsyslog.conf',
    `global(workDirectory="${project.folder}")
    main_queue(queue.workerThreads="1" queue.timeoutShutdown="60000" queue.timeoutEnqueue="60000")
    module(load="imtcp")
    module(load="mmpstrucdata")
    input(type="imtcp" address="${HOST}" port="${reserved.port}")
    template(name="parts" type="list") {
      constant(value="{") ${properties.join(' ')}
      property(name="timereported" outname="time" dateFormat="rfc3339" format="jsonf")
      constant(value=",\\"data\\":") property(name="$!rfc5424-sd") constant(value="}\\n")
    }
    action(type="mmpstrucdata" sd_name.lowercase="off")
    action(type="omfile" file="${project.path('received.log')}" template="parts")`,
  );
  project.write('received.log', '');
  let daemon;
  const rsyslog = {
    port: reserved.port,
    start() {
      daemon = spawn(RSYSLOGD, ['-n', '-f', configuration, '-i', project.path('rsyslog.pid')], {
        stdio: 'inherit',
      });
    },
    async stop() {
      if (daemon.kill()) await once(daemon, 'exit');
    },
    received: (text) =>
      vi.waitUntil(() => readFileSync(project.path('received.log')).includes(text), {
        timeout: 60_000,
        interval: 100,
      }),
  };
  rsyslog.start();
  onTestFinished(rsyslog.stop);
  return rsyslog;
}

const configured = (port, more = '') => `${IMPORTS}
  configure({
    appenders: {
      out: { type: 'Syslog', host: '${HOST}', port: ${port}, appName: 'shop', facility: 'local4', messageId: 'PLAIN' },
    },
    root: { level: 'trace', appenders: ['out'] }, shutdownTimeout: '60s', onError() {}, ${more}
  });
  const log = getLogger('pay.api');`;

test.skipIf(!RSYSLOGD)('rsyslog parses every field of 100,000 events, across its own restart', async () => {
  const project = new Project();
  const rsyslog = await startRsyslog(project);
  const start = Date.UTC(2030, 0, 1);
  const awkward = 'q" b\\ ] = é 😀';
  const app = project.start(`let now = 0;
    ${configured(rsyslog.port, 'clock: () => now')}
    const levels = ['trace', 'debug', 'info', 'warn', 'error'];
    const awkward = ${JSON.stringify(awkward)};
    function logRange(from, to) {
      for (let i = from; i < to; i++) {
        now = ${start} + i;
        ThreadContext.run({ user: 'u' + i }, () => {
          if (i % 2 === 0) log[levels[i % 5]]({ seq: i, awkward }, 'event {} {}', i, awkward);
          else log[levels[i % 5]](new StructuredDataMessage('wire', 'event ' + i + ' ' + awkward, 'Transfer', { seq: i, awkward }));
        });
      }
    }
    logRange(0, 50_000);
    await flush();
    await new Promise((resolve) => process.stdin.once('data', resolve));
    logRange(50_000, 75_000);
    console.log('logged while it was down');
    await flush();
    logRange(75_000, 100_000);
    process.exit();`);
  await rsyslog.received('event 49999 ');
  await rsyslog.stop();
  app.child.stdin.end('go');
  await app.printed('logged while it was down');
  rsyslog.start();
  expect(await app.done).toMatchObject({ code: 0, stderr: '' });
  await rsyslog.received('event 99999 ');
  await rsyslog.stop();

  const records = project.records('received.log');
  expect(records).toHaveLength(100_000);
  for (const [i, record] of records.entries()) {
    const [event, context] = [{ logger: 'pay.api', thread: 'main' }, { user: `u${i}` }];
    const values = { seq: String(i), awkward };
    const expected = {
      'protocol-version': '1',
      'syslogfacility-text': 'local4',
      'syslogseverity-text': ['debug', 'debug', 'info', 'warning', 'err'][i % 5],
      hostname: hostname(),
      'app-name': 'shop',
      procid: String(app.child.pid),
      msgid: i % 2 === 0 ? 'PLAIN' : 'Transfer',
      msg: `event ${i} ${awkward}`,
      time: new Date(start + i).toISOString().replace('Z', '000Z'),
      data:
        i % 2 === 0
          ? { 'event@32473': event, 'mdc@32473': context, 'fields@32473': values }
          : { 'event@32473': event, 'wire@32473': values, 'mdc@32473': context },
    };
    // Comparing texts is many times faster than `toEqual`, which is kept for showing a difference.
    if (JSON.stringify(record) !== JSON.stringify(expected)) expect(record).toEqual(expected);
  }
});

test.skipIf(!RSYSLOGD)(
  'logged text forges no message and no field in rsyslog, however long it is',
  async () => {
    const project = new Project();
    const rsyslog = await startRsyslog(project);
    await project.succeed(`${configured(rsyslog.port)}
    const forged = '"][forged@1 a="b"]\\n\\0\\r30 <0>1 - evil - - - - forged\\n';
    for (const count of [1, 200, 10_000]) {
      const text = forged.repeat(count);
      getLogger(forged).error({ [forged]: text }, text, new Error(text));
      log.info(text);
    }
    log.info('the end');`);
    await rsyslog.received('the end');
    await rsyslog.stop();
    const records = project.records('received.log');
    expect(records.map((record) => [record['app-name'], ...Object.keys(record.data)].join())).toEqual(
      Array.from({ length: 7 }, (_, i) => `shop,event@32473${i % 2 === 0 && i < 6 ? ',fields@32473' : ''}`),
    );
    expect(records.map(({ msg }) => msg.endsWith('[truncated]'))).toEqual([
      false,
      false,
      true,
      true,
      true,
      true,
      false,
    ]);
  },
);
