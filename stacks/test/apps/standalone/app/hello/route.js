import { configure, flush, getLogger } from 'ringlog';

export const dynamic = 'force-dynamic';

export async function GET() {
  configure({ ring: { journal: 'journal' } });
  getLogger().info('in handler');
  await flush();
  return new Response('hi');
}
