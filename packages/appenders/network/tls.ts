import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import type { TlsSettings } from './options.js';
import { adoptTlsDefaults } from './tls-defaults.js';

/** Reads the files and the process's defaults anew, so that renewed certificates are picked up by the next connection. */
export function tlsOptions(settings: TlsSettings): ConnectionOptions {
  adoptTlsDefaults();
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
