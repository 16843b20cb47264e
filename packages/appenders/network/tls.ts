import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { option, type Values } from '../../plugin/index.js';

const FIELDS = {
  caFile: option.path("A PEM file of the authorities to trust, instead of Node's own."),
  certFile: option.path("A PEM file with the client's certificate chain, for mutual TLS."),
  keyFile: option.path("A PEM file with the client's private key."),
  passphrase: option.string('The passphrase of the private key.', { secret: true }),
  servername: option.string("The name that the collector's certificate must bear, if not the host's."),
  rejectUnauthorized: option.boolean('False accepts any certificate, which lets others read the logs.'),
};

export const TLS_OPTION = option.group(FIELDS)('Certificates and their verification.');

export type TlsSettings = Values<typeof FIELDS>;

/** Reads the files anew, so that renewed certificates are picked up by the next connection. */
export function tlsOptions(settings: TlsSettings): ConnectionOptions {
  const read = (file?: string) => (file === undefined ? undefined : readFileSync(file));
  return {
    ca: read(settings.caFile),
    cert: read(settings.certFile),
    key: read(settings.keyFile),
    passphrase: settings.passphrase,
    servername: settings.servername,
    rejectUnauthorized: settings.rejectUnauthorized ?? true,
  };
}
