// The calls that are compared with pino's, whichever way it was loaded.
module.exports = (pino) => {
  const log = pino({
    level: 'debug',
    redact: ['user.password', '*.token'],
    customLevels: { audit: 35 },
    serializers: { user: (user) => ({ ...user, seen: true }) },
  });
  const error = Object.assign(new TypeError('failed'), {
    code: 'E1',
    stack: 'TypeError: failed\n    at here',
  });
  log.trace('hidden');
  log.debug('%s has %d of %j', 'ann', 2.5, { a: [1, null] });
  log.audit({ user: { name: 'ann', password: 'DUMMY' }, session: { token: 'DUMMY' } }, 'signed in');
  log.error({ err: error }, 'caught');
  log
    .child({ id: 7 })
    .child({ step: 'b' }, { msgPrefix: '> ' })
    .warn({ at: new Date(0), big: 1e21 }, 'slow');
  for (const text of ['é', '日本語', '😀', '"\\\n\0']) log.info({ long: text.repeat(100) }, text);
  for (let i = 0; i < 5000; i++) log.info({ i, third: i / 3, text: 'é'.repeat(i % 70) }, 'line %d', i);
};
