import { ByteSink, Conversion, conversionAt, PLAIN, writePinoMessage } from '../../layouts/index.js';
import type { Call } from '../../logger/index.js';
import { describeThrown, Header, Kind, Section, Tag } from '../../record/index.js';
import type { Profile } from './profile.js';
import { serialized, type Values } from './values.js';

let scratch: ByteSink | undefined;

/** An empty sink for text that is made on the calling thread. No user code may run while it is in use. */
export function scratchSink(): ByteSink {
  scratch ??= new ByteSink(16 * 1024);
  scratch.clear();
  return scratch;
}

/** The message of one call, and its parameters. */
export class Message {
  value: unknown = undefined;
  private readonly parameters: unknown[] = [];
  private count = 0;

  constructor(private readonly values: Values) {}

  add(parameter: unknown): void {
    this.parameters[this.count++] = parameter;
  }

  /** Lets go of the call's arguments. */
  clear(): void {
    this.value = undefined;
    while (this.count > 0) this.parameters[--this.count] = undefined;
  }

  /** Takes a text that is no template. */
  borrow(value: unknown): void {
    this.clear();
    this.value = value;
  }

  /** Whether something on this thread has to see the finished text, or the drain could not make it. */
  needsFormatting(profile: Profile): boolean {
    return (
      this.count > 0 &&
      (typeof this.value !== 'string' ||
        (profile.messageRedaction !== null && profile.messageRedaction.censor !== null) ||
        profile.serializers.find(profile.family.messageKey) !== undefined)
    );
  }

  /** Fills in the parameters now. It uses the call's record, so it comes before `call.begin`. */
  format(call: Call, profile: Profile): void {
    const { value, count } = this;
    let formatted = value;
    if (count === 0) return;
    if (typeof value === 'string') {
      call.record.begin(Kind.Event, 0, 0);
      this.writeTemplate(value, profile);
      const sink = scratchSink();
      writePinoMessage(call.read(), 0, sink, PLAIN);
      formatted = sink.toString();
    } else if (typeof value === 'object' && value !== null) {
      // pino skips the first parameter here, and ends with a space.
      const parts = [value, ...this.parameters.slice(1, count), undefined];
      formatted = parts
        .map((part) => profile.family.stringifier.stringify(part, profile.redaction))
        .join(' ');
    }
    this.borrow(formatted);
  }

  write(profile: Profile): void {
    if (this.value === undefined) return;
    const { messageKey } = profile.family;
    const serializer = profile.serializers.find(messageKey);
    const value = serializer === undefined ? this.value : serialized(serializer, this.value);
    const redaction = profile.messageRedaction;
    if (typeof value === 'string' && (redaction === null || redaction.censor === null)) {
      this.writeTemplate(value, profile);
      return;
    }
    const { record } = this.values;
    const start = record.position;
    if (typeof value === 'function' || !record.section(Section.Message)) return;
    if (!this.values.write(value, redaction, messageKey, profile)) record.position = start;
  }

  writeTemplate(template: string, profile: Profile): void {
    const { record } = this.values;
    record.headerText(Header.Message, Section.Message, record.interner.message(template), template);
    for (let i = 0; i < this.count && record.section(Section.Parameter); i++) {
      const parameter = this.parameters[i];
      if (typeof parameter === 'string') record.text(Tag.String, parameter);
      else if (typeof parameter === 'number') record.number(parameter);
      else this.writeParameter(parameter, template, i, profile);
    }
  }

  private writeParameter(parameter: unknown, template: string, index: number, profile: Profile): void {
    const { record } = this.values;
    if (typeof parameter === 'boolean') record.tag(parameter ? Tag.True : Tag.False);
    else if (parameter === null) record.tag(Tag.Null);
    else {
      const conversion = parameter === undefined ? Conversion.None : conversionAt(template, index);
      const start = record.position;
      if (conversion === Conversion.None) record.tag(Tag.Undefined);
      else if (
        conversion !== Conversion.Json ||
        !this.values.tryCopy(parameter, profile.redaction) ||
        // What `toJSON` made a string of gets other quotes than a string does.
        record.bytes[start] === Tag.String
      ) {
        record.position = start;
        record.text(Tag.Opaque, convert(parameter, conversion, profile));
      }
    }
  }
}

function convert(parameter: unknown, conversion: Conversion, { family, redaction }: Profile): string {
  try {
    if (conversion === Conversion.Text) return String(parameter);
    if (conversion === Conversion.Number) return String(Number(parameter));
    if (conversion === Conversion.Floor) return String(Math.floor(Number(parameter)));
    if (typeof parameter === 'function') return String(parameter.name || '<anonymous>');
    return String(family.stringifier.stringify(parameter, redaction));
  } catch (thrown) {
    return describeThrown(thrown);
  }
}
