import { appendFileSync, fstatSync, ftruncateSync, readdirSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Checkpoint, type FileWrite, type HeldDescriptor, Stage } from '../checkpoint.js';
import { canOpen, quietly, readAt, statOf, withFile } from './files.js';
import { Fingerprint, hash } from './fingerprint.js';

/** A kill cuts a write only where a page of the file ends. Larger pages are multiples of this. */
const PAGE = 4096;
const SEARCH_CHUNK = 1024 * 1024;
/** How much other processes may have appended since the size was last read, which is once a second. */
const SEARCH_LIMIT = 1024 * SEARCH_CHUNK;

/** Runs an action on a descriptor of the file that was being written. */
type Access = <T>(flags: string, action: (fd: number, appends: boolean) => T) => T;

/**
 * Looks for the write that a dead drainer had under way. If it landed whole, that is settled in the
 * checkpoint. If some of it may have, the result mends it as its events are replayed.
 */
export function inspectLastWrite(
  checkpoint: Checkpoint,
  fileName: string,
  held: () => HeldDescriptor | null,
): TornWrite | null {
  if (checkpoint.stage === Stage.Idle) return null;
  const write = checkpoint.pending();
  const path = findByInode(fileName, write.inode);
  if (path === undefined && held()?.ino !== write.inode) return null;
  const access: Access = (flags, action) => {
    const file = held();
    // The appender's own descriptor serves when the path can no longer be opened.
    const useHeld = file?.ino === write.inode && (path === undefined || !canOpen(path));
    if (useHeld) return action(file.fd, true);
    if (path === undefined)
      throw new Error(`${fileName} was replaced while its last write was being repaired`);
    return withFile(path, flags, (fd) => action(fd, false));
  };
  if (checkpoint.stage === Stage.Mending) return new TornWrite(checkpoint, access, write, write.offset);
  return access('r', (fd) => {
    const { size } = fstatSync(fd);
    const span = Math.min(write.length, Fingerprint.Span);
    // A file shorter than the offset has been truncated since.
    const start = findHead(fd, write, size < write.offset ? 0 : write.offset, size);
    if (start < 0) {
      // At most a piece too short to recognise is there.
      if (size < write.offset || size - write.offset >= span) write.offset = lastLineStart(fd, size, span);
      return write.offset < size ? new TornWrite(checkpoint, access, write, null) : null;
    }
    const tail = readAt(fd, start + write.length - span, span);
    if (tail.length === span && hash(viewOf(tail), 0, span) === write.tailHash) {
      checkpoint.settle(write.last);
      return null;
    }
    write.offset = start;
    return new TornWrite(checkpoint, access, write, start + span);
  });
}

/**
 * Compares replayed records with the file. Those that are there are skipped, and the one that was cut is
 * completed. Going by content rather than by offsets keeps what other processes have appended since.
 * Each step can be repeated, should this drainer die too.
 */
export class TornWrite {
  /** False once the end of what landed has been reached. */
  active = true;

  constructor(
    private readonly checkpoint: Checkpoint,
    private readonly access: Access,
    /** The part of the write that has not been compared yet. */
    private readonly rest: FileWrite,
    /** The file is known to hold this write up to here; null if it is not known to hold any of it. */
    private readonly provenEnd: number | null,
  ) {}

  /** True if the record is in the file now, and false if it has yet to be appended. */
  absorb(record: Buffer, position: number): boolean {
    const { rest } = this;
    const found = this.access('r', (fd) => readAt(fd, rest.offset, record.length));
    let same = 0;
    while (same < found.length && found[same] === record[same]) same++;
    if (same < record.length) {
      this.active = false;
      if (same < found.length)
        this.access('r+', (fd, appends) => this.removeFragment(fd, appends, rest.offset + same));
      if (same < found.length || same === 0) return false;
      this.access('a', (fd) => appendFileSync(fd, record.subarray(same)));
    }
    rest.offset += record.length;
    rest.length -= record.length;
    if (rest.length <= 0) this.active = false;
    if (this.active) this.checkpoint.mend(position, rest);
    else this.checkpoint.settle(position);
    return true;
  }

  /** The file departs from the replayed record at `difference`. */
  private removeFragment(fd: number, appends: boolean, difference: number): void {
    if (this.provenEnd === null) return;
    const { offset, length } = this.rest;
    const cut = difference - (difference % PAGE);
    if (difference < this.provenEnd || cut < offset) {
      // No kill explains that: the layout gives other bytes each time, as %u does. All that can be told
      // is whether the file ends as a cut write leaves it.
      const { size } = fstatSync(fd);
      if (size < offset + length && size % PAGE === 0) ftruncateSync(fd, offset);
    } else if (cut > offset && !appends) {
      // Another process has appended to the fragment. Its line stays where it is, behind spaces.
      writeSync(fd, Buffer.alloc(cut - offset, ' '), 0, cut - offset, offset);
    }
  }
}

/** The file may have been renamed since, by logrotate. */
function findByInode(fileName: string, inode: number): string | undefined {
  if (statOf(fileName)?.ino === inode) return fileName;
  const folder = dirname(fileName);
  const paths = (quietly(() => readdirSync(folder)) ?? []).map((name) => join(folder, name));
  return paths.find((path) => statOf(path)?.ino === inode);
}

function findHead(fd: number, write: FileWrite, from: number, size: number): number {
  const span = Math.min(write.length, Fingerprint.Span);
  const word = Buffer.alloc(Fingerprint.Lead);
  word.writeInt32LE(write.lead);
  const lead = word.subarray(0, span);
  for (let base = from; base < Math.min(size, from + SEARCH_LIMIT); base += SEARCH_CHUNK) {
    const chunk = readAt(fd, base, SEARCH_CHUNK + span);
    const view = viewOf(chunk);
    for (
      let at = chunk.indexOf(lead);
      at >= 0 && at + span <= chunk.length;
      at = chunk.indexOf(lead, at + 1)
    ) {
      if (hash(view, at, at + span) === write.headHash) return base + at;
    }
  }
  return -1;
}

function lastLineStart(fd: number, size: number, span: number): number {
  const base = Math.max(0, size - span);
  const tail = readAt(fd, base, span);
  return base + Math.max(tail.lastIndexOf(0x0a), tail.lastIndexOf(0)) + 1;
}

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
