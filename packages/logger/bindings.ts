import {
  decodeObject,
  Header,
  Kind,
  type Redaction,
  type SavedSections,
  Section,
  TRUNCATED,
} from '../record/index.js';
import type { Call } from './call.js';
import type { Caller } from './caller.js';

/** A child logger's fields, encoded once. Nothing but the child refers to them. */
export class Bindings {
  private constructor(
    private saved: SavedSections,
    /** What they were redacted by. */
    private redaction: Redaction | null,
    /** Whether they have reached the size limit. Descendants then add nothing, which leaves room for messages. */
    private readonly cut: boolean,
  ) {}

  /** The parent's bindings and then `fields`, as they are now. */
  static of(caller: Caller, parent: Bindings | null, fields: object): Bindings | null {
    const call = parent?.cut ? null : caller.acquire();
    if (call === null) return parent;
    try {
      const { record } = call;
      const { redaction } = caller.policy;
      record.begin(Kind.Event, 0, 0);
      parent?.writeTo(call, redaction);
      const cut = record.full;
      if (record.section(Section.Fields))
        call.values.writeFields(cut ? { [TRUNCATED]: true } : fields, redaction);
      return new Bindings(record.save(Header.Length), redaction, cut);
    } finally {
      caller.release();
    }
  }

  writeTo(call: Call, redaction: Redaction | null): void {
    const start = call.record.position;
    call.record.restore(this.saved);
    if (redaction !== this.redaction && redaction !== null) this.redactAgain(call, start, redaction);
  }

  /** A child made before `configure` must not leak what that hides. */
  private redactAgain(call: Call, start: number, redaction: Redaction): void {
    const { record } = call;
    const event = call.read();
    const groups = Array.from(event.fieldGroups.subarray(0, event.fieldGroupCount), (at) =>
      decodeObject(event, at),
    );
    record.position = start;
    for (const fields of groups)
      if (record.section(Section.Fields)) call.values.writeFields(fields, redaction);
    this.saved = record.save(start);
    this.redaction = redaction;
  }
}
