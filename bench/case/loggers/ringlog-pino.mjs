import { FILE, NAME } from '../subject.mjs';
import { headroomOf } from './ringlog.mjs';

export async function open(spec, workload) {
  const { default: pino } = await import('ringlog/pino');
  const { flush, shutdown } = await import('ringlog');
  return {
    idiom: 'pino',
    log: pino({ name: NAME }, pino.destination({ dest: FILE, sync: false })),
    headroom: headroomOf(flush, spec, workload),
    settle: flush,
    close: shutdown,
  };
}
