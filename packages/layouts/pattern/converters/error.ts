import type { RecordReader, Value } from '../../../record/index.js';
import { type EventWriter, Reads } from '../../memo.js';
import type { ByteSink } from '../../sink.js';
import { Char } from '../../text/char.js';
import { errorStack, writeErrorText, writeRootCauseFirst } from '../../text/error.js';
import { errorMessage, writeText } from '../../text/value.js';
import { type Compilation, type Converter, type ConverterFactory, converter } from '../converter.js';
import { parseWidth } from '../parser.js';

type ErrorWriter = (event: RecordReader, error: Value, sink: ByteSink) => void;

interface TraceOptions {
  lines: number;
  separator: string;
  /** Frames that contain one of these are left out. */
  filters: string[];
  suffix: Converter | null;
}

const FRAME = /^\s+at /;
const TOP_FRAME =
  /^ +at (?:async |new )?(?:(?:(?<classname>\S+)\.)?(?<methodname>[^\s.]+)(?: \[as \S+\])? \()?(?<filename>.+?):(?<linenumber>\d+):\d+\)?$/m;

export const error: ConverterFactory = errorConverter(writeErrorText);
export const rootError: ConverterFactory = errorConverter(writeRootCauseFirst);

function errorConverter(writeError: ErrorWriter): ConverterFactory {
  return (options, compilation) => {
    compilation.showsError = true;
    const detail = /^short\.(.*)$/i.exec(options[0]?.trim() ?? '');
    const write = detail
      ? detailWriter(detail[1])
      : traceWriter(writeError, parseOptions(options, compilation));
    return converter(Reads.Error, (event, sink) => {
      if (event.error === 0 || write === null) return;
      if (sink.position > sink.eventStart && sink.bytes[sink.position - 1] > Char.Space)
        sink.byte(Char.Space);
      write(event, sink);
    });
  };
}

function parseOptions(options: readonly string[], compilation: Compilation): TraceOptions {
  const parsed: TraceOptions = {
    lines: Number.POSITIVE_INFINITY,
    separator: '\n',
    filters: [],
    suffix: null,
  };
  for (const option of options.flatMap((text) => (/^\s*\w+\s*,/.test(text) ? text.split(/,(.*)/s) : text))) {
    const [, name, argument] = /^(\w+)\((.*)\)$/s.exec(option.trim()) ?? [];
    const word = option.trim().toLowerCase();
    if (name === 'separator') parsed.separator = argument;
    else if (name === 'suffix') parsed.suffix = compilation.compile(argument);
    else if (name === 'filters')
      parsed.filters = argument
        .split(',')
        .map((text) => text.trim())
        .filter(Boolean);
    else if (word === 'none') parsed.lines = 0;
    else if (word === 'short') parsed.lines = 2;
    else if (/^\d/.test(word)) parsed.lines = parseWidth(word, 'the number of lines');
    else if (word !== 'full' && word !== '') throw new Error(`unknown option "${option}"`);
  }
  return parsed;
}

/** As in Log4j, only a plain, whole trace ends its last line. Returns null for `none`. */
function traceWriter(
  writeError: ErrorWriter,
  { lines, separator, filters, suffix }: TraceOptions,
): EventWriter | null {
  if (lines === 0) return null;
  const whole = lines === Number.POSITIVE_INFINITY && separator === '\n' && suffix === null;
  return (event, sink) => {
    const start = sink.position;
    writeError(event, event.error, sink);
    if (whole && filters.length === 0) {
      sink.byte(Char.LineFeed);
      return;
    }
    const kept = withoutFrames(take(sink, start).split('\n'), filters).slice(0, lines);
    suffix?.write(event, sink);
    const ending = sink.position > start ? ` ${take(sink, start)}` : '';
    sink.text(kept.map((line) => line + ending).join(separator) + (whole ? '\n' : ''));
  };
}

function withoutFrames(lines: readonly string[], filters: readonly string[]): string[] {
  const kept: string[] = [];
  let hidden = 0;
  for (const line of lines) {
    hidden = FRAME.test(line) && filters.some((filter) => line.includes(filter)) ? hidden + 1 : 0;
    if (hidden > 1) kept[kept.length - 1] = `    ... suppressed ${hidden} lines`;
    else kept.push(hidden === 0 ? line : '    ...');
  }
  return kept;
}

function detailWriter(name: string): EventWriter {
  const detail = name.toLowerCase();
  if (detail === 'message' || detail === 'localizedmessage') {
    return (event, sink) => {
      const message = errorMessage(event, event.error);
      if (message !== 0) writeText(event, message, sink);
    };
  }
  if (!/^(classname|methodname|filename|linenumber)$/.test(detail))
    throw new Error(`unknown option "short.${name}"`);
  return (event, sink) =>
    sink.text(TOP_FRAME.exec(event.text(errorStack(event, event.error)).toString())?.groups?.[detail] ?? '');
}

function take(sink: ByteSink, start: number): string {
  const text = sink.toString(start);
  sink.position = start;
  return text;
}
