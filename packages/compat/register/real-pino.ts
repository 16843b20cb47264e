import channels from 'node:diagnostics_channel';
import { writeSync } from 'node:fs';

/** ringlog's loggers have this key. pino's symbol of that name is not a registered one. */
const OWN_KEY = Symbol.for('pino.levelVal');

let reported = false;

/** Says once that some lines do not go through ringlog. It loads nothing, because the preload alone must not. */
export function reportRealPino(reason: string): void {
  if (reported) return;
  reported = true;
  try {
    writeSync(2, `ringlog: real pino is in use despite the preload: ${reason}\n`);
  } catch {
    // Standard error is the last resort.
  }
}

/**
 * Notices a pino that the module loader never shows, as in a bundle. From 9.10 on, a log call passes through pino's
 * diagnostics channel if that claims to have subscribers, which it does here until the first such call.
 */
export function watchForRealPino(): void {
  const { tracingChannel } = channels;
  channels.tracingChannel = ((name: string) => {
    const channel = tracingChannel(name);
    if (name !== 'pino_asJson') return channel;
    const traceSync = (...args: [unknown, { instance?: object }?]): unknown => {
      Reflect.deleteProperty(channel, 'hasSubscribers');
      Reflect.deleteProperty(channel, 'traceSync');
      const logger = args[1]?.instance;
      if (logger !== undefined && !(OWN_KEY in logger))
        reportRealPino('it is bundled or installed under another name, so alias it to ringlog/pino');
      return Reflect.apply(channel.traceSync, channel, args);
    };
    return Object.defineProperties(channel, {
      hasSubscribers: { configurable: true, value: true },
      traceSync: { configurable: true, writable: true, value: traceSync },
    });
  }) as typeof tracingChannel;
}
