// The code of the appenders that need the drain thread. `index.ts` does not import this file, so that
// the application's threads do not load it. The drain thread and `ringlog recover` do.
import { CustomPlugin } from './custom/custom.js';
import { OpenTelemetryPlugin } from './network/opentelemetry.js';
import { SocketPlugin } from './network/socket.js';
import { SyslogPlugin } from './network/syslog.js';
import { registerAppender } from './registry.js';

export function registerThreadedAppenders(): void {
  registerAppender('Custom', CustomPlugin);
  registerAppender('Socket', SocketPlugin);
  registerAppender('Syslog', SyslogPlugin);
  registerAppender('OpenTelemetry', OpenTelemetryPlugin);
}
