import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Boundary, Call, Caller } from '../../logger/index.js';
import { describeThrown, Header, isError, Section, Tag } from '../../record/index.js';
import { type Direct, WANTS_METADATA } from './direct.js';
import type { Hierarchy } from './hierarchy.js';
import { Message, scratchSink } from './message.js';
import type { Profile } from './profile.js';
import { begin, isRouted, isTraced, type State, send, tracing } from './state.js';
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

/** A log method, as far as an event needs to know it. */
export interface Site {
  readonly level: number;
  /** Whether the logger's own level enables it. */
  readonly enabled: boolean;
  /** The function that the application calls. */
  boundary: Boundary;
}

/** Turns the arguments of one call into a record. One is reused for each depth of nested calls. */
export class EventBuilder {
  readonly message = new Message();
  object: object | null = null;

  clear(): void {
    this.object = null;
    this.message.clear();
  }

  /** The short way through the ring, for a string message of a logger that `isPlain` and has a destination of its own. */
  publishPlain(
    call: Call,
    state: State,
    level: number,
    direct: Direct,
    object: object | null,
    text: string,
  ): void {
    const { profile } = state;
    const { hierarchy } = profile;
    begin(call, state, level, false, null);
    if (object !== null)
      writeSection(
        call.values,
        asFields(object, hierarchy.errorKey),
        profile.fieldRules,
        hierarchy.nestedKey,
      );
    this.message.writeTemplate(call.values, text, profile);
    direct.take(call.record, level);
  }

  /** The way through the ring for every other call. */
  publish(call: Call, logger: unknown, state: State, site: Site): void {
    const { profile } = state;
    const { hierarchy } = profile;
    const routed = isRouted(profile);
    this.prepare(call, logger, state, site.level, false);
    this.encode(call, state, site.level, hierarchy.callsTime && !routed ? timeOf(hierarchy) : null, routed);
    if (isAccepted(call, profile, site, routed) && !isCaptured(call, hierarchy))
      send(call, profile, site.level, routed);
  }

  /** The way to a stream object: the same record and layout, on this thread. Null if it was filtered out or captured. */
  render(call: Call, logger: unknown, state: State, site: Site): Line | null {
    const { profile } = state;
    const { hierarchy } = profile;
    const traced = isTraced();
    const watched = traced || hierarchy.stream[WANTS_METADATA] === true;
    const time = watched || hierarchy.callsTime ? timeOf(hierarchy) : null;
    this.prepare(call, logger, state, site.level, watched);
    const object = this.object ?? {};
    const message = this.message.value;
    const context = traced ? { instance: logger, arguments: [object, message, site.level, time] } : null;
    const text =
      context === null
        ? this.makeText(call, state, site, time)
        : this.traceText(call, state, site, time, context);
    return text === '' || isCaptured(call, hierarchy) ? null : { text, object, message, time: time ?? '' };
  }

  private traceText(call: Call, state: State, site: Site, time: string | null, context: object): string {
    return tracing.traceSync(() => this.makeText(call, state, site, time), context) as unknown as string;
  }

  /** Empty if a filter says no. */
  private makeText(call: Call, state: State, site: Site, time: string | null): string {
    this.encode(call, state, site.level, time, false);
    if (!isAccepted(call, state.profile, site, false)) return '';
    // Tests that give a stream often mock this, as they could with pino.
    call.record.view.setFloat64(Header.Time, Date.now(), true);
    const sink = scratchSink();
    state.profile.style.line(time !== null).encode(call.read(), sink);
    return sink.toString();
  }

  /** Settles what the object and the message are. */
  private prepare(call: Call, logger: unknown, { profile }: State, level: number, formatNow: boolean): void {
    const { message } = this;
    const { hierarchy, msgPrefix } = profile;
    if (msgPrefix !== undefined) this.prefix(msgPrefix);
    if (formatNow || hierarchy.caller.observer !== null || message.needsFormatting(profile))
      message.format(call, profile);
    if (this.object !== null) this.classify(this.object, hierarchy);
    if (hierarchy.mixin) this.mix(logger, hierarchy, level);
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
  private classify(given: object, { errorKey, messageKey }: Hierarchy): void {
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

  private mix(logger: unknown, { mixin, mixinMergeStrategy, caller }: Hierarchy, level: number): void {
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

  private encode(call: Call, state: State, level: number, time: string | null, routed: boolean): void {
    const { profile } = state;
    const { hierarchy, formatLog } = profile;
    begin(call, state, level, routed, time);
    if (formatLog !== undefined) this.formatObject(formatLog, hierarchy.caller);
    if (routed && this.object !== null) this.lift(call, this.object, profile);
    if (this.object !== null) writeSection(call.values, this.object, profile.fieldRules, hierarchy.nestedKey);
    this.message.write(call.values, profile);
  }

  /** The configured layouts want the error and the message as parts of the event, where pino has them among the fields. */
  private lift({ record, values }: Call, object: object, { hierarchy, fieldRules }: Profile): void {
    const { errorKey, messageKey } = hierarchy;
    try {
      const { [errorKey]: error, [messageKey]: text } = object as Members;
      const liftsText = typeof text === 'string' && this.message.value === undefined;
      if (!liftsText && !isError(error)) return;
      const rest: Members = { ...object };
      if (liftsText) {
        this.message.borrow(text);
        delete rest[messageKey];
      }
      const shown = isError(error) ? fieldRules.serializer?.serialize(errorKey, error) : undefined;
      if (shown !== undefined && record.section(Section.Error)) {
        const start = record.position;
        values.writeBy(fieldRules, errorKey, shown);
        if (record.bytes[start] === Tag.Object) record.bytes[start] = Tag.Error;
        delete rest[errorKey];
      }
      this.object = rest;
    } catch {
      // Writing its members meets the same fault, and marks it.
    }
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

function isAccepted(
  call: Call,
  { adoption }: Profile,
  { level, enabled, boundary }: Site,
  routed: boolean,
): boolean {
  if (adoption === null || !adoption.inspects) return true;
  return (
    adoption.accepts(call, adoption.enables(level, enabled), boundary) &&
    (routed || adoption.loggersAccept(call))
  );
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

function timeOf({ time, caller }: Hierarchy): string {
  try {
    return String(time());
  } catch (error) {
    reportOnce(caller, "pino's timestamp function threw", error);
    return stdTimeFunctions.epochTime();
  }
}

/** Shows the observer, if there is one, the event with its message already formatted. */
function isCaptured(call: Call, { caller }: Hierarchy): boolean {
  if (caller.observer === null) return false;
  const event = call.read();
  event.parameterCount = 0;
  return caller.observer(event);
}

function reportOnce(caller: Caller, subject: string, error: unknown): void {
  caller.policy.reportOnce(caller, subject, error);
}
