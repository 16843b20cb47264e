import channels from 'node:diagnostics_channel';
import { writeSync } from 'node:fs';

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
 * Notices a pino that the module loader never shows, as in a bundle. From 9.10 on, each of its log calls asks its
 * diagnostics channel for `hasSubscribers`. ringlog asks the channel's `start` and `end` instead.
 */
export function watchForRealPino(): void {
  const { tracingChannel } = channels;
  channels.tracingChannel = ((name: string) => {
    const channel = tracingChannel(name);
    if (name !== 'pino_asJson') return channel;
    return Object.defineProperty(channel, 'hasSubscribers', {
      configurable: true,
      get() {
        Reflect.deleteProperty(channel, 'hasSubscribers');
        reportRealPino('it is bundled or installed under another name, so alias it to ringlog/pino');
        return Reflect.get(channel, 'hasSubscribers');
      },
    });
  }) as typeof tracingChannel;
}
