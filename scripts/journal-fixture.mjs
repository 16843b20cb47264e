// Makes test/fixtures/format-N.journal.gz with the built package: npm run build && node scripts/journal-fixture.mjs
// Once a format is released its file must stay as it is, since later releases are tested against it.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';

if (process.argv[2] === 'log') await logAndDie();

const folder = mkdtempSync(join(os.tmpdir(), 'ringlog-'));
writeFileSync(join(folder, 'hold.cjs'), 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);');
spawnSync(process.execPath, [fileURLToPath(import.meta.url), 'log'], { cwd: folder, stdio: 'inherit' });
const journal = readFileSync(join(folder, 'journal', readdirSync(join(folder, 'journal'))[0]));
rmSync(folder, { recursive: true });
const target = new URL(`../test/fixtures/format-${journal.readUInt32LE(8)}.journal.gz`, import.meta.url);
writeFileSync(target, gzipSync(journal, { level: 9 }));

/** The drain thread is held at its start, so every record stays in the ring. The appenders name no file. */
async function logAndDie() {
  os.hostname = () => 'example';
  syncBuiltinESMExports();
  const { configure, getLogger, getMarker, reopen, StructuredDataMessage, ThreadContext } = await import(
    'ringlog'
  );
  const pattern = '%d{UNIX_MILLIS} %p %c [%t] %marker %X %x %m%n';
  const configuration = (layout) => ({
    ring: { journal: 'journal', size: '128KB', maxEventSize: '16KB' },
    appenders: { out: { type: 'Console', layout } },
    root: { appenders: ['out'] },
    workerExecArgv: ['--require', './hold.cjs'],
    clock: () => 1_700_000_000_000,
  });
  configure(configuration({ type: 'JsonLayout' }));
  const log = getLogger('shop.cart');
  log.info('constant');
  log.warn('{} and {} and {}', 'ünï€😀', 42, 0.1);
  log
    .child({ bound: true })
    .info(
      { list: [1, null, { deep: false }], big: 12n, date: new Date(0), bytes: Buffer.of(1, 2) },
      'fields',
    );
  log.error('failed', Object.assign(new RangeError('too far'), { stack: 'RangeError: too far', code: 7 }));
  log.info('{}', 'long'.repeat(2500));
  reopen();
  configure(configuration({ type: 'PatternLayout', pattern }));
  ThreadContext.run({ user: 'u1' }, () => {
    ThreadContext.push('step');
    log.info(getMarker('UPDATE').addParents(getMarker('SQL')), 'marked');
  });
  log.info(new StructuredDataMessage('id@1', 'structured', 'audit', { key: 'value' }));
  for (let i = 0; i < 1000; i++) log.info('{}', i);
  process.kill(process.pid, 'SIGKILL');
}
