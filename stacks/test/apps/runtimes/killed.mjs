// Dies with a backlog in its journal.
import { configure, getLogger } from 'ringlog';

configure({
  ring: { journal: 'journal' },
  appenders: {
    out: { type: 'File', fileName: 'out.log', layout: { type: 'PatternLayout', pattern: '%m%n' } },
  },
});
if (process.argv[2] !== 'recover') {
  for (let i = 0; i < 20_000; i++) getLogger().info('{}', i);
  process.kill(process.pid, 'SIGKILL');
}
