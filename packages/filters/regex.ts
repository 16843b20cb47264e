import { OptionError, option } from '../plugin/index.js';
import { Tag } from '../record/index.js';
import { defineFilter } from './filter.js';
import { MatchingFilter, OUTCOME_OPTIONS } from './matching.js';

const FLAGS = { CASE_INSENSITIVE: 'i', MULTILINE: 'm', DOTALL: 's', UNICODE_CASE: '', LITERAL: '' };
type Flag = keyof typeof FLAGS;

export const regexFilter = defineFilter({
  options: {
    regex: option.string('A regular expression that must match the whole message.', { required: true }),
    useRawMsg: option.boolean('Whether to test the template, before its parameters are filled in.', {
      default: false,
    }),
    patternFlags: option.oneOrMany(option.choice(...(Object.keys(FLAGS) as Flag[]))('A flag.'))(
      "Flags, by Java's names.",
      { default: [] },
    ),
    ...OUTCOME_OPTIONS,
  },
  check({ regex, patternFlags }) {
    try {
      compile(regex, patternFlags);
    } catch (error) {
      throw new OptionError('regex', (error as Error).message);
    }
  },
  create(options, context) {
    const pattern = compile(options.regex, options.patternFlags);
    return new MatchingFilter(options, 'arguments', (event) => {
      const raw = options.useRawMsg && event.tag(event.message) === Tag.String;
      pattern.lastIndex = 0;
      return pattern.test(raw ? event.text(event.message).toString() : context.messageOf(event));
    });
  },
});

/** Takes JavaScript's syntax, and of Java's the leading `(?ims)` and `\Q...\E`. */
function compile(regex: string, names: readonly Flag[]): RegExp {
  const literal = names.includes('LITERAL');
  const [prefix, inline] = (!literal && /^\(\?([imsu]+)\)/.exec(regex)) || ['', ''];
  const flags = [...new Set([...inline.replace('u', ''), ...names.map((name) => FLAGS[name])])].join('');
  const source = literal ? quote(regex) : translate(regex.slice(prefix.length));
  // Compiled alone first, so that an unbalanced bracket cannot pair up with the wrapping.
  const alone = compileAlone(source, flags);
  return new RegExp(`(?:${alone.source})(?![^])`, `${alone.flags}y`);
}

/**
 * Unicode mode reads characters as Java does, but refuses harmless things such as a lone `}`. The older
 * mode takes those, unless it would also take an escape such as `\A` for a plain letter.
 */
function compileAlone(source: string, flags: string): RegExp {
  try {
    return new RegExp(source, `${flags}u`);
  } catch (error) {
    const escapes = source.match(/\\.\{?/gs) ?? [];
    if (escapes.some((one) => /\\([^\W\d_bBcdDfknrsStuvwWx]|[ux]\{)/.test(one))) throw error;
    return new RegExp(source, flags);
  }
}

/** Rewrites quoted spans and escaped punctuation, which Unicode mode refuses. */
function translate(source: string): string {
  return source.replace(/\\Q(.*?)(?:\\E|$)|\\(.)/gs, (whole: string, quoted?: string, escaped?: string) => {
    if (quoted !== undefined) return quote(quoted);
    return /[a-z\d]/i.test(escaped as string) ? whole : quote(escaped as string);
  });
}

function quote(text: string): string {
  return text.replace(/[ -/:-@[-`{-~]/g, (mark) => `\\x${mark.charCodeAt(0).toString(16)}`);
}
