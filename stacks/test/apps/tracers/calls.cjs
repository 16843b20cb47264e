const { writeFileSync } = require('node:fs');

/** Makes five events, three of them in a span, whose trace id it leaves in a file. */
module.exports = async (pino, options) => {
  const log = pino({
    name: 'shop',
    messageKey: 'text',
    errorKey: 'fault',
    redact: ['user.token'],
    ...options,
  });
  log.info('outside');
  globalThis.tracer.inSpan((traceId) => {
    writeFileSync('trace-id', traceId);
    log.child({ cart: 3 }).info({ user: { id: 7, token: 'dummy' } }, 'took %d ms', 12);
    log.warn({ text: 'in a field' });
    log.error(Object.assign(new RangeError('broken'), { stack: 'RangeError: broken' }));
    log.debug('below the level');
  });
  log.info({ dd: 'its own' }, 'after 100%s');
  await globalThis.tracer.finish();
};
