import { getSystemErrorMap } from 'node:util';
import { loadModule } from '../plugin/index.js';

/** The part of koffi's interface in use. Declared here so that the published types do not need koffi. */
interface Koffi {
  load(path: null): { func<F>(prototype: string): F };
  address(memory: ArrayBufferView): bigint;
  view(address: bigint, length: number): ArrayBuffer;
  errno(): number;
}

/** Addresses cross as integers, which koffi returns as a number when one can hold them. */
export interface Libc {
  readonly koffi: Koffi;
  /** Binds another function of the C library. */
  func<F>(prototype: string): F;
  mmap(
    at: bigint,
    length: number,
    access: number,
    flags: number,
    fd: number,
    offset: number,
  ): number | bigint;
  munmap(at: bigint, length: number): number;
  flock(fd: number, operation: number): number;
  schedYield(): void;
  /** Null on macOS, which lacks it. */
  readonly fallocate: ((fd: number, offset: number, length: number) => number) | null;
}

let loaded: Libc | undefined;

export function libc(): Libc {
  loaded ??= bind();
  return loaded;
}

/** Throws an error that names `feature` if system calls cannot be made here. */
export function requireNative(feature: string): void {
  try {
    libc();
  } catch (cause) {
    throw new Error(`${feature} is not available: ${(cause as Error).message}`, { cause });
  }
}

function bind(): Libc {
  const { platform, arch } = process;
  if ((platform !== 'linux' && platform !== 'darwin') || !/64|s390x/.test(arch)) {
    throw new Error(`ringlog maps files on 64-bit Linux and macOS only, and this is ${platform} on ${arch}`);
  }
  const koffi = loadKoffi();
  const library = koffi.load(null);
  return {
    koffi,
    func: (prototype) => library.func(prototype),
    mmap: library.func('intptr_t mmap(uintptr_t, size_t, int, int, int, int64_t)'),
    munmap: library.func('int munmap(uintptr_t, size_t)'),
    flock: library.func('int flock(int, int)'),
    schedYield: library.func('void sched_yield()'),
    fallocate: platform === 'linux' ? library.func('int posix_fallocate(int, int64_t, int64_t)') : null,
  };
}

function loadKoffi(): Koffi {
  try {
    return loadModule<Koffi>('koffi');
  } catch (cause) {
    const reason = String((cause as Error).message).split('\n')[0];
    const forbidden = (cause as NodeJS.ErrnoException).code === 'ERR_DLOPEN_DISABLED';
    const remedy = forbidden ? 'start Node with --allow-addons' : 'run "npm install koffi"';
    throw new Error(`the optional package "koffi" did not load (${reason}); ${remedy}`, { cause });
  }
}

/** An error shaped like those of `node:fs`, from a positive C `errno`. */
export function systemError(errno: number, syscall: string): NodeJS.ErrnoException {
  const [code, text] = getSystemErrorMap().get(-errno) ?? [`E${errno}`, 'system error'];
  return Object.assign(new Error(`${code}: ${text}, ${syscall}`), { errno: -errno, code, syscall });
}
