import { type MessagePort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { loadModule } from '../../plugin/index.js';

/** What a program can change in `node:tls`. Each thread has its own. */
export interface TlsDefaults {
  readonly variables: Readonly<Record<string, unknown>>;
  readonly authorities: readonly string[] | undefined;
}

/** The part of `node:tls` that later versions of Node add. */
export interface TlsAuthorities {
  getCACertificates?(): string[];
  setDefaultCACertificates?(certificates: readonly string[]): void;
}

/**
 * Gives the drain thread the defaults that the application's thread has last sent, and asks for them again.
 * It does not wait, because that thread may be waiting for this one. A later attempt finds the answer.
 */
export function adoptTlsDefaults(): void {
  const port: MessagePort | undefined = workerData?.tlsDefaults;
  if (port === undefined) return;
  let latest: TlsDefaults | undefined;
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) latest = next.message;
  port.postMessage(null);
  if (latest === undefined) return;
  const tls = Object.assign(loadModule<TlsAuthorities>('node:tls'), latest.variables);
  // An unchanged list is left alone: it does not show OpenSSL's own store, which setting it would drop.
  if (latest.authorities !== undefined && latest.authorities.join() !== tls.getCACertificates?.().join()) {
    tls.setDefaultCACertificates?.(latest.authorities);
  }
}
