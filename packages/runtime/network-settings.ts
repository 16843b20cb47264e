// A worker with options of its own inherits neither Node's TLS and proxy flags nor what the program
// has set in `node:tls`. This file passes both on to the drain thread.
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { findAppender, type TlsAuthorities, type TlsDefaults } from '../appenders/index.js';
import type { Settings } from '../config/index.js';
import { loadModule } from '../plugin/index.js';
import { nodeFlags } from './hosts.js';

/** The flags that each thread has for itself. Others, such as `--use-openssl-ca`, hold for the whole process. */
const THREAD_FLAG = /^--(no-)?(use-system-ca|use-env-proxy|tls-(min|max)-v1\.\d)$/;
const TLS_VARIABLES = ['DEFAULT_MIN_VERSION', 'DEFAULT_MAX_VERSION', 'DEFAULT_CIPHERS', 'DEFAULT_ECDH_CURVE'];

/** Calls `start` with this process's TLS and proxy flags, for the `execArgv` of a worker. */
export function withNetworkFlags<T>(start: (flags: string[]) => T): T {
  const flags = nodeFlags()
    .map((word) => word.replaceAll('_', '-'))
    .filter((word) => THREAD_FLAG.test(word));
  try {
    return start(flags);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error;
    // Where `--use-system-ca` holds for the whole process, as in Node 22, a worker refuses it.
    return start(flags.filter((flag) => !message.includes(flag)));
  }
}

/** The way to the drain thread that this thread started last. */
let port: MessagePort | null = null;
/** Listing the authorities can take a quarter of a second, so it is done only for appenders that may connect. */
let wanted = false;

/** Returns the drain thread's end of a channel for the defaults of `node:tls`. */
export function openTlsChannel(): MessagePort {
  const { port1, port2 } = new MessageChannel();
  port = port1.on('message', sendTlsDefaults);
  port.unref();
  offerTlsDefaults();
  return port2;
}

/** Call before the drain thread gets these settings. */
export function shareTlsDefaults({ appenders }: Settings): void {
  wanted = Object.values(appenders).some(({ type }) => findAppender(type)?.threaded);
  offerTlsDefaults();
}

function offerTlsDefaults(): void {
  if (!wanted) return;
  sendTlsDefaults();
  // A module that gets a logger runs before the main module, which is where a program sets up TLS.
  void Promise.resolve().then(sendTlsDefaults);
}

function sendTlsDefaults(): void {
  // A program that has not loaded the module has changed nothing in it.
  const { moduleLoadList } = process as { moduleLoadList?: string[] };
  if (port === null || !moduleLoadList?.includes('NativeModule tls')) return;
  const tls = loadModule<TlsAuthorities & Record<string, unknown>>('node:tls');
  port.postMessage({
    variables: Object.fromEntries(TLS_VARIABLES.map((name) => [name, tls[name]])),
    authorities: tls.getCACertificates?.(),
  } satisfies TlsDefaults);
}
