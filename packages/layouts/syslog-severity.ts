import { Level } from '../record/index.js';

/** Log4j's mapping. A custom level between info and warn is syslog's notice. */
export function syslogSeverity(level: number): number {
  if (level >= Level.Fatal) return 1;
  if (level >= Level.Error) return 3;
  if (level >= Level.Warn) return 4;
  if (level > Level.Info) return 5;
  return level === Level.Info ? 6 : 7;
}
