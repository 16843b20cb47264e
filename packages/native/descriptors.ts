import { libc } from './libc.js';

export interface DescriptorCalls {
  /** Whether a short write returns at once, be it with an error. */
  isWritable(fd: number): boolean;
  /** Another descriptor for the same open file, which child processes do not inherit; -1 if there is none. */
  duplicate(fd: number): number;
  /** For a duplicate. In a worker, Node warns of closing what it did not open. */
  close(fd: number): void;
}

const POLLOUT = 4;
const LINUX_F_DUPFD_CLOEXEC = 1030;
const FIRST_FREE_DESCRIPTOR = 3;

let calls: DescriptorCalls | null | undefined;

/** Null where system calls cannot be made. The first call loads koffi. */
export function descriptorCalls(): DescriptorCalls | null {
  if (calls === undefined) calls = bind();
  return calls;
}

function bind(): DescriptorCalls | null {
  try {
    const { func } = libc();
    const poll = func<(fds: Int32Array, count: number, timeout: number) => number>(
      'int poll(void *, unsigned long, int)',
    );
    const fcntl = func<(fd: number, command: number, least: number) => number>('int fcntl(int, int, int)');
    // A `struct pollfd` is an int for the descriptor, a short for the events wanted and a short for the answer.
    const pollfd = new Int32Array(new ArrayBuffer(8));
    new Int16Array(pollfd.buffer)[2] = POLLOUT;
    return {
      isWritable(fd) {
        pollfd[0] = fd;
        return poll(pollfd, 1, 0) > 0;
      },
      // `fcntl` is variadic, and macOS passes such arguments in another way.
      duplicate: (fd) =>
        process.platform === 'linux' ? fcntl(fd, LINUX_F_DUPFD_CLOEXEC, FIRST_FREE_DESCRIPTOR) : -1,
      close: func('int close(int)'),
    };
  } catch {
    return null;
  }
}
