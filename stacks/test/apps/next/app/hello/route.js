import pino from 'pino';

export const dynamic = 'force-dynamic';

const log = pino({ redact: ['user.token'] });

export function GET() {
  log.child({ route: 'hello' }).info({ user: { id: 7, token: 'dummy' } }, 'in %s', 'handler');
  return new Response('hi');
}
