import {
  decodeObject,
  describeThrown,
  Header,
  isError,
  Kind,
  type SavedSections,
  Section,
  Size,
  TRUNCATED,
  type ValueRules,
} from '../record/index.js';
import type { Call } from './call.js';
import type { Caller } from './caller.js';
import type { Policy } from './policy.js';
import { canBeFields, chosenForm, isPlain } from './shapes.js';

const EMPTY_SECTION = 1 + Size.Prefix;

/** A child logger's fields, encoded once. Nothing but the child refers to them. */
export class Bindings {
  private constructor(
    private saved: SavedSections,
    /** What they were redacted and cut by. */
    private policy: Policy,
    /** Whether they have reached the size limit. Descendants then add nothing, which leaves room for messages. */
    private readonly cut: boolean,
    /** Whether they belong to another library's interface, which the configuration redacts only with `adopt`. */
    private readonly foreign: boolean,
  ) {}

  /** The parent's bindings and then `fields`, as they are now. Another library's interface gives its own `rules`. */
  static of(caller: Caller, parent: Bindings | null, fields: object, rules?: ValueRules): Bindings | null {
    const call = parent?.cut ? null : caller.acquire();
    if (call === null) return parent;
    try {
      const { record } = call;
      const { policy } = caller;
      record.begin(Kind.Event, 0, 0);
      parent?.writeTo(call, policy);
      const cut = record.full;
      const added = cut
        ? { [TRUNCATED]: true }
        : rules === undefined
          ? asFields(fields, call, policy)
          : fields;
      const start = record.position;
      if (record.section(Section.Fields)) call.values.writeFields(added, rules ?? policy.valueRules);
      if (record.position === start + EMPTY_SECTION) return parent;
      return new Bindings(record.save(Header.Length), policy, cut, rules !== undefined);
    } finally {
      caller.release();
    }
  }

  writeTo(call: Call, policy: Policy): void {
    const start = call.record.position;
    call.record.restore(this.saved);
    if (policy !== this.policy) this.adapt(call, start, policy);
  }

  /** A child made before `configure` must not leak what that hides, nor outgrow its size limit. */
  private adapt(call: Call, start: number, policy: Policy): void {
    const { record } = call;
    let rules: ValueRules | null = policy.valueRulesAfter(this.policy);
    if (this.foreign) rules = policy.adopts ? { ...rules, serializer: null } : null;
    if (rules?.redaction || rules?.serializer || record.full) {
      const event = call.read();
      const groups = [...event.fieldGroups.subarray(0, event.fieldGroupCount)]
        .filter((at) => at > start)
        .map((at) => decodeObject(event, at));
      // The ring takes whole words, and so a few bytes from behind each record.
      record.bytes.fill(0, start, record.position);
      record.position = start;
      for (const fields of groups) if (record.section(Section.Fields)) call.values.writeFields(fields, rules);
      this.saved = record.save(start);
    }
    this.policy = policy;
  }
}

/** What cannot be fields becomes one. */
function asFields(given: unknown, call: Call, policy: Policy): object {
  try {
    const isObject = typeof given === 'object' && given !== null;
    if (isObject && isPlain(given)) return given;
    const form = isObject ? chosenForm(given, call.values, policy.redaction) : given;
    if (form === null || form === undefined) return {};
    return canBeFields(form) ? form : { [isError(form) ? 'err' : 'fields']: form };
  } catch (thrown) {
    return { fields: describeThrown(thrown) };
  }
}
