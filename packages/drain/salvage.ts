import { defaultSettings, resolveAppender } from '../config/index.js';
import { Header, hashBytes, Kind, RecordReader, RecordValidator } from '../record/index.js';
import { Slot, Word } from '../ring/index.js';
import type { SharedMemory, SharedSettings } from './memory.js';

export interface Inspection {
  /** What is wrong, in words. */
  readonly faults: readonly string[];
  /** Makes the memory safe to drain, giving up only what cannot be read. */
  repair(): void;
}

/** Looks over a dead process's memory without changing it. Events whose settings are lost go to `fallbackFile`. */
export function inspect(memory: SharedMemory, fallbackFile: string): Inspection {
  const { ring } = memory;
  const faults: string[] = [];
  const repairs: (() => void)[] = [];

  let start = ring.control[Word.Releasing];
  let span = (ring.cursor - start) | 0;
  const releasing = (start - ring.released) | 0;
  if (span < 0 || span > ring.capacity || releasing < 0 || releasing > ring.capacity - span) {
    faults.push('its positions make no sense');
    // Stamps exist only for unreleased records, so one lap from the likeliest start finds them all, in order.
    start = span >= 0 && span <= ring.capacity ? start : ring.released;
    span = ring.capacity;
    repairs.push(() => {
      ring.startAt(start);
      ring.control[Word.Cursor] = (start + span) | 0;
    });
  }

  const { unreadable, startsConfigured, empty } = scan(memory, start, span);
  if (unreadable.length > 0) {
    faults.push(`${unreadable.length} of its records cannot be read`);
    repairs.push(() => {
      for (const index of unreadable) ring.stamps[index] = 0;
    });
  }

  if (memory.applied.read() === null && !startsConfigured && !empty) {
    faults.push(`its settings cannot be read, so its events go to ${fallbackFile}`);
    repairs.push(() => memory.applied.write(JSON.stringify(fallbackSettings(fallbackFile))));
  }
  return {
    faults,
    repair() {
      for (const repair of repairs) repair();
    },
  };
}

interface Scan {
  /** Indexes of stamps. */
  readonly unreadable: number[];
  /** Whether the first readable record brings settings. */
  startsConfigured: boolean;
  empty: boolean;
}

function scan({ ring, strings }: SharedMemory, start: number, span: number): Scan {
  const validator = new RecordValidator(strings, ring.bytes);
  const reader = new RecordReader(strings, ring.bytes);
  const result: Scan = { unreadable: [], startsConfigured: false, empty: true };
  let done = 0;
  while (done < span) {
    const index = (start + done) & (ring.capacity - 1);
    const slots = ring.stamps[index];
    const offset = index << Slot.Shift;
    const needed = Math.min(
      Math.ceil(ring.bytes.readInt32LE(offset + Header.Size) / Slot.Bytes),
      ring.capacity - index,
    );
    const framed = slots > 0 && slots === needed && slots <= span - done;
    if (framed && validator.accepts(offset, ring.maxRecord) && isIntact(reader.read(offset))) {
      if (result.empty) result.startsConfigured = reader.kind === Kind.Configure;
      result.empty = false;
      done += slots;
    } else {
      // A slot without a stamp is a claim that was never published: its call had not returned.
      if (slots !== 0) result.unreadable.push(index);
      done++;
    }
  }
  // A stray stamp just past the end would be taken for one more record.
  const after = (start + span) & (ring.capacity - 1);
  const beingReleased = ((ring.released + ring.capacity - start - span) | 0) === 0;
  if (!beingReleased && span < ring.capacity && ring.stamps[after] !== 0) result.unreadable.push(after);
  return result;
}

/** Settings name files to write, so they must be exactly as they were stored. */
function isIntact(record: RecordReader): boolean {
  if (record.kind !== Kind.Configure) return true;
  const { bytes, start, end } = record.text(record.message);
  return hashBytes(bytes, start, end) === record.level;
}

function fallbackSettings(fileName: string): SharedSettings {
  const settings = defaultSettings();
  const root = { ...settings.loggers[''], appenders: [{ ref: 'salvage', level: 0, filters: [] }] };
  const salvage = resolveAppender({ type: 'File', fileName });
  return { ...settings, appenders: { salvage }, loggers: { '': root }, hasClock: false, hasOnError: false };
}
