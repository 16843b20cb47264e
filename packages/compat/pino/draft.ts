import { tracingChannel } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Call, Caller } from '../../logger/index.js';
import { describeThrown, Header, Section, Tag } from '../../record/index.js';
import { type Direct, WANTS_METADATA } from './direct.js';
import { Message, scratchSink } from './message.js';
import type { Family, Profile, State } from './profile.js';
import { stdSerializers } from './std-serializers.js';
import { stdTimeFunctions } from './time.js';
import type { Logger } from './types.js';
import { writeSection } from './values.js';

type Members = Record<string, unknown>;

/** A line that was made on the calling thread, with what a stream may want to know of it. */
export interface Line {
  readonly text: string;
  readonly object: object;
  readonly message: unknown;
  readonly time: string;
}

/** pino's documented diagnostics channel. Its subscribers get each finished line. */
const tracing = tracingChannel('pino_asJson');
const { start: tracingStart, end: tracingEnd } = tracing;

export function isTraced(): boolean {
  return tracingStart.hasSubscribers || tracingEnd.hasSubscribers;
}

/** Turns the arguments of one call into a record. One is reused for each depth of nested calls. */
export class Draft {
  readonly message = new Message();
  object: object | null = null;

  clear(): void {
    this.object = null;
    this.message.clear();
  }

  /** The short way through the ring, for a string message of a logger that `isPlain`. */
  publishPlain(
    call: Call,
    state: State,
    level: number,
    direct: Direct,
    object: object | null,
    text: string,
  ): void {
    const { profile, bindings } = state;
    const { family, style } = profile;
    call.begin(level, 0, '');
    style.writeTo(call.record);
    if (bindings !== null) call.record.restore(bindings);
    call.writeContext();
    if (object !== null)
      writeSection(call.values, asFields(object, family.errorKey), profile.fieldRules, family.nestedKey);
    this.message.writeTemplate(call.values, text, profile);
    direct.take(call.record, level);
  }

  /** The way through the ring for every other call. */
  publish(call: Call, logger: unknown, state: State, level: number, direct: Direct): void {
    const { family } = state.profile;
    this.prepare(call, logger, state, level, false);
    this.encode(call, state, level, family.callsTime ? timeOf(family) : null);
    if (family.caller.observer === null || !isCaptured(call, family)) direct.take(call.record, level);
  }

  /** The way to a stream object: the same record and layout, on this thread. Null if it was captured. */
  render(call: Call, logger: unknown, state: State, level: number): Line | null {
    const { family } = state.profile;
    const traced = isTraced();
    const watched = traced || family.stream[WANTS_METADATA] === true;
    const time = watched || family.callsTime ? timeOf(family) : null;
    this.prepare(call, logger, state, level, watched);
    const object = this.object ?? {};
    const message = this.message.value;
    const text = traced
      ? this.traceText(call, state, level, time, {
          instance: logger,
          arguments: [object, message, level, time],
        })
      : this.makeText(call, state, level, time);
    if (family.caller.observer !== null && isCaptured(call, family)) return null;
    return { text, object, message, time: time ?? '' };
  }

  private traceText(call: Call, state: State, level: number, time: string | null, context: object): string {
    return tracing.traceSync(() => this.makeText(call, state, level, time), context) as unknown as string;
  }

  private makeText(call: Call, state: State, level: number, time: string | null): string {
    this.encode(call, state, level, time);
    // Tests that give a stream often mock this, as they could with pino.
    call.record.view.setFloat64(Header.Time, Date.now(), true);
    const sink = scratchSink();
    state.profile.style.line(time !== null).encode(call.read(), sink);
    return sink.toString();
  }

  /** Settles what the object and the message are. */
  private prepare(call: Call, logger: unknown, { profile }: State, level: number, formatNow: boolean): void {
    const { message } = this;
    const { family, msgPrefix } = profile;
    if (msgPrefix !== undefined) this.prefix(msgPrefix);
    if (formatNow || family.caller.observer !== null || message.needsFormatting(profile))
      message.format(call, profile);
    if (this.object !== null) this.classify(this.object, family);
    if (family.mixin) this.mix(logger, family, level);
  }

  private prefix(text: string): void {
    const { value } = this.message;
    try {
      if (value !== undefined && value !== null) this.message.value = text + value;
    } catch (thrown) {
      this.message.value = text + describeThrown(thrown);
    }
  }

  /** An error lends its message to a call without one. */
  private classify(given: object, { errorKey, messageKey }: Family): void {
    const { message } = this;
    const object = asFields(given, errorKey) as Members;
    this.object = object;
    try {
      if (message.value === undefined && object[messageKey] === undefined && object[errorKey])
        message.borrow((object[errorKey] as Members).message);
    } catch {
      // Writing its members meets the same fault, and marks it.
    }
  }

  private mix(logger: unknown, { mixin, mixinMergeStrategy, caller }: Family, level: number): void {
    const object = this.object ?? {};
    try {
      const mixed = mixin?.(object, level, logger as Logger);
      // Not into the mixin's own object, where one call's fields could stay for the next.
      this.object = mixinMergeStrategy
        ? mixinMergeStrategy(object, mixed as object)
        : { ...mixed, ...object };
    } catch (error) {
      reportOnce(caller, "pino's mixin threw", error);
    }
  }

  private encode(call: Call, { profile, bindings }: State, level: number, time: string | null): void {
    const { record } = call;
    const { family, style, formatLog } = profile;
    const { caller } = family;
    call.begin(level, 0, '');
    style.writeTo(record);
    if (time !== null && record.section(Section.Parameter)) record.text(Tag.String, time);
    if (bindings !== null) record.restore(bindings);
    call.writeContext();
    if (formatLog !== undefined) this.formatObject(formatLog, caller);
    if (this.object !== null) writeSection(call.values, this.object, profile.fieldRules, family.nestedKey);
    this.message.write(call.values, profile);
  }

  private formatObject(format: (object: Members) => object, caller: Caller): void {
    try {
      this.object = format((this.object ?? {}) as Members) ?? null;
    } catch (error) {
      reportOnce(caller, "pino's formatters.log threw", error);
      // It may have been meant to hide something.
      this.object = { fields: describeThrown(error) };
    }
  }
}

/** Whether nothing on the calling thread works on the message, the time or the object as a whole. */
export function isPlain({ family, serializers, plain }: Profile): boolean {
  return plain && !serializers.exposed && family.mixin === undefined && family.caller.observer === null;
}

/** Puts a request, a response or an error under its key. */
function asFields(given: object, errorKey: string): object {
  const object = given as Members;
  try {
    if (object.method && object.headers && object.socket)
      return stdSerializers.mapHttpRequest(given as IncomingMessage);
    if (typeof object.setHeader === 'function')
      return stdSerializers.mapHttpResponse(given as ServerResponse);
    return given instanceof Error ? { [errorKey]: given } : given;
  } catch {
    return given;
  }
}

function timeOf({ time, caller }: Family): string {
  try {
    return String(time());
  } catch (error) {
    reportOnce(caller, "pino's timestamp function threw", error);
    return stdTimeFunctions.epochTime();
  }
}

/** Shows the observer the event as a native one: with the logger's name, and a message that is already formatted. */
function isCaptured(call: Call, { caller, name }: Family): boolean {
  const event = call.read();
  event.logger = caller.interner.name(name);
  event.parameterCount = 0;
  return Boolean(caller.observer?.(event));
}

function reportOnce(caller: Caller, subject: string, error: unknown): void {
  caller.policy.reportOnce(caller, subject, error);
}
