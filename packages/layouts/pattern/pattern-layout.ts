import { OptionError, option } from '../../plugin/index.js';
import { Levels, type RecordReader } from '../../record/index.js';
import { defineLayout, type Layout, type LayoutContext } from '../layout.js';
import type { EventWriter } from '../memo.js';
import type { ByteSink } from '../sink.js';
import { PatternCompiler } from './compiler.js';
import type { ConverterFactory } from './converter.js';

/** The message, fields, context and error, written so that no logged text can pass for another event. */
const SAFE_BODY = '%enc{%m}{LINE}%enc{%notEmpty{ %K}%equals{ %X}{ {}}{}}{LINE}%n%enc{%ex}{INDENT}';

export const DEFAULT_PATTERN = `%d %-5p %enc{[%t] %notEmpty{%c }}{LINE}${SAFE_BODY}`;
export const TERMINAL_PATTERN = `%style{%d{HH:mm:ss.SSS}}{dim} %highlight{%-5p}{TRACE=dim} %cyan{%enc{%notEmpty{%c }}{LINE}}${SAFE_BODY}`;

class PatternLayout implements Layout {
  constructor(private readonly write: EventWriter) {}

  encode(event: RecordReader, sink: ByteSink): void {
    sink.eventStart = sink.position;
    this.write(event, sink);
  }
}

/** Compiles a pattern only to learn about it. Throws an `OptionError` for a mistake. */
export function examinePattern(
  name: string,
  pattern: string,
  custom?: ReadonlyMap<string, ConverterFactory>,
): PatternCompiler {
  const context: LayoutContext = {
    origin: { pid: 0, hostname: '', startTime: 0 },
    levels: new Levels(),
    colours: true,
  };
  const compiler = new PatternCompiler(context, custom);
  try {
    compiler.compileWhole(pattern, false);
  } catch (error) {
    throw new OptionError(name, (error as Error).message);
  }
  return compiler;
}

export const patternLayout = defineLayout({
  options: {
    pattern: option.string(
      'The conversion pattern. The default shows the time, level, thread, logger, message and fields.',
    ),
    alwaysWriteExceptions: option.boolean('Appends the error when the pattern does not mention it.', {
      default: true,
    }),
    disableAnsi: option.boolean(
      'True for no colours, false for colours always. By default a terminal has them, unless NO_COLOR is set.',
    ),
  },
  check({ pattern = DEFAULT_PATTERN }) {
    examinePattern('pattern', pattern);
  },
  needsLocation: ({ pattern = DEFAULT_PATTERN }) => examinePattern('pattern', pattern).needsLocation,
  create({ pattern = DEFAULT_PATTERN, alwaysWriteExceptions, disableAnsi }, context) {
    const colours = disableAnsi === undefined ? context.colours : !disableAnsi;
    const compiler = new PatternCompiler({ ...context, colours });
    return new PatternLayout(compiler.compileWhole(pattern, alwaysWriteExceptions !== false).write);
  },
});
