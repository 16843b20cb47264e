import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import { join } from 'node:path';

const chunk = new Uint8Array(2 ** 20);
const words = new Int32Array(chunk.buffer);
/** The start of a file is never freed, as an appender may know its file by it. */
const KEPT = 2 ** 20;

/** The line feeds in the first `length` bytes of `chunk`, four bytes at a time: there are gigabytes. */
function countInChunk(length: number): number {
  const end = (length + 3) >> 2;
  chunk.fill(0, length, end * 4);
  let count = 0;
  for (let i = 0; i < end; i++) {
    const zeroed = words[i] ^ 0x0a0a0a0a;
    const highBits = ~(((zeroed & 0x7f7f7f7f) + 0x7f7f7f7f) | zeroed | 0x7f7f7f7f);
    count += Math.imul(highBits >>> 7, 0x01010101) >>> 24;
  }
  return count;
}

export function countLines(bytes: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < bytes.length; at += chunk.length) {
    const part = bytes.subarray(at, at + chunk.length);
    chunk.set(part);
    count += countInChunk(part.length);
  }
  return count;
}

/** Counts the lines in a folder's `.log` files. */
export class LineCounter {
  lines = 0;
  bytes = 0;
  #positions = new Map<string, number>();

  constructor(private readonly folder: string) {}

  /** Counts what has been added since the last time. */
  update(): void {
    for (const name of readdirSync(this.folder))
      if (name.endsWith('.log')) this.#read(join(this.folder, name));
  }

  /** Gives the disk space of counted lines back, where the system can punch holes in a file. */
  free(): void {
    for (const [file, position] of this.#positions) {
      if (position > KEPT)
        spawnSync('fallocate', ['--punch-hole', '-o', `${KEPT}`, '-l', `${position - KEPT}`, file]);
    }
  }

  #read(file: string): void {
    const fd = openSync(file, 'r');
    let position = this.#positions.get(file) ?? 0;
    for (let length = chunk.length; length === chunk.length; position += length) {
      length = readSync(fd, chunk, 0, chunk.length, position);
      this.lines += countInChunk(length);
      this.bytes += length;
    }
    closeSync(fd);
    this.#positions.set(file, position);
  }
}
