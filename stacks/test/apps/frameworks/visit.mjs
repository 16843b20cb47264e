import { once } from 'node:events';
import { get } from 'node:http';

export const failure = () => Object.assign(new Error('broken'), { stack: 'Error: broken' });

/** Asks a server for a page that works and one that fails. */
export async function visit(server) {
  if (!server.listening) await once(server, 'listening');
  for (const path of ['/hello?a=1', '/fail']) {
    const { port } = server.address();
    const headers = { authorization: 'dummy' };
    const [response] = await once(get({ host: '127.0.0.1', port, path, headers, agent: false }), 'response');
    await response.toArray();
  }
}
