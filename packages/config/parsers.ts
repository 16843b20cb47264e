/** The file formats. This entry is embedded as text and evaluated only when there is a file to read. */
import { printParseErrorCode, visit as visitJson } from 'jsonc-parser';
import { isMap, isNode, isScalar, isSeq, Lexer, LineCounter, parseDocument } from 'yaml';
import type { Path, Problem } from './error.js';
import { Limit } from './limits.js';
import { numeral } from './snapshot.js';

/** The parsers tell the line of each key and list member through this. */
export type NoteLine = (path: Path, line: number) => void;

/** A file's data; throws a `Problem`. No message quotes the file, which may hold secrets. */
export type Parser = (text: string, noteLine: NoteLine) => unknown;

const TOO_DEEP = `is nested more than ${Limit.Depth} deep`;

function fail(line: number | undefined, message: string, path: Path = []): never {
  throw { path, message, line } satisfies Problem;
}

const JSON_ERRORS: Readonly<Record<string, string>> = {
  InvalidSymbol: 'unexpected text; names and texts need double quotes',
  InvalidEscapeCharacter: 'invalid escape; write a backslash as \\\\',
  EndOfFileExpected: 'text follows the end of the configuration',
};

/** JSON with comments and trailing commas. */
export const parseJson: Parser = (text, noteLine) => {
  const top: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [top];
  const path: (string | number)[] = [];
  let key = '';

  function add(value: unknown, line: number): string | number {
    const parent = open[open.length - 1];
    const step = Array.isArray(parent) ? parent.length : key;
    if (Object.hasOwn(parent, step)) fail(line + 1, 'is given twice', [...path.slice(1), step]);
    (parent as Record<string, unknown>)[step] = value;
    if (parent !== top) noteLine([...path.slice(1), step], line + 1);
    return step;
  }
  function begin(container: unknown[] | Record<string, unknown>, line: number): void {
    if (open.length > Limit.Depth) fail(line + 1, TOO_DEEP);
    path.push(add(container, line));
    open.push(container);
  }
  function end(): void {
    path.pop();
    open.pop();
  }

  visitJson(
    text,
    {
      onObjectBegin: (_offset, _length, line) => begin(Object.create(null), line),
      onArrayBegin: (_offset, _length, line) => begin([], line),
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty(name) {
        key = name;
      },
      onLiteralValue(value, offset, length, line) {
        add(typeof value === 'number' ? numeral(value, text.slice(offset, offset + length)) : value, line);
      },
      onError(code, _offset, _length, line, column) {
        const name = printParseErrorCode(code);
        const words = JSON_ERRORS[name] ?? name.replace(/\B[A-Z]/g, ' $&').toLowerCase();
        fail(line + 1, `not valid JSON at column ${column + 1}: ${words}`);
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return top[0];
};

export const parseYaml: Parser = (text, noteLine) => {
  refuseDeepNesting(text);
  const lines = new LineCounter();
  // The library's own test for repeated keys takes quadratic time, so `walk` does it.
  const document = parseDocument(text, {
    lineCounter: lines,
    prettyErrors: false,
    merge: true,
    uniqueKeys: false,
    logLevel: 'error',
  });
  const lineOf = (node: unknown) => (isNode(node) && node.range ? lines.linePos(node.range[0]).line : 1);

  function walk(node: unknown, path: Path): void {
    if (path.length > Limit.Depth) fail(lineOf(node), TOO_DEEP);
    if (isScalar(node) && typeof node.value === 'number') node.value = numeral(node.value, node.source ?? '');
    else if (isSeq(node)) {
      for (const [index, item] of node.items.entries()) {
        noteLine([...path, index], lineOf(item));
        walk(item, [...path, index]);
      }
    } else if (isMap(node)) {
      const seen = new Set<string>();
      for (const { key, value } of node.items) {
        if (!isScalar(key))
          fail(
            lineOf(key ?? node),
            'a name must be text; put quotes around a value that starts with {',
            path,
          );
        const name = key.source ?? '';
        if (key.type === 'PLAIN' && /^\s/.test(name)) fail(lineOf(key), 'indent with plain spaces');
        if (typeof key.value !== 'symbol') key.value = name;
        if (seen.has(name) && name !== '<<') fail(lineOf(key), 'is given twice', [...path, name]);
        seen.add(name);
        noteLine([...path, name], lineOf(key));
        walk(value, [...path, name]);
      }
    }
  }

  // An unknown tag is only a warning to the library, which would drop the start of `password: !abc`.
  const [error] = [
    ...document.errors,
    ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED'),
  ];
  if (error) {
    const { line, col } = lines.linePos(error.pos[0]);
    fail(
      line,
      `not valid YAML at column ${col}: ${YAML_ERRORS[error.code] ?? withoutExcerpt(error.message)}`,
    );
  }
  walk(document.contents, []);
  try {
    return document.toJS({ maxAliasCount: Limit.AliasUses });
  } catch (cause) {
    const { message } = cause as Error;
    if (/alias count/.test(message)) fail(undefined, `an anchor is used more than ${Limit.AliasUses} times`);
    if (cause instanceof RangeError) fail(undefined, 'aliases form a cycle');
    const hint = /^Unresolved alias/.test(message) ? '; put quotes around a value that starts with *' : '';
    fail(undefined, `not valid YAML: ${withoutExcerpt(message)}${hint}`);
  }
};

const YAML_ERRORS: Readonly<Record<string, string>> = {
  BAD_SCALAR_START: 'put quotes around a value that starts with %, @ or `',
  BAD_DQ_ESCAPE: 'invalid escape; write a backslash as \\\\, or use single quotes',
  TAG_RESOLVE_FAILED: 'unknown tag; put quotes around a value that starts with !',
  MULTIPLE_DOCS: 'the file holds more than one document',
  RESOURCE_EXHAUSTION: `it ${TOO_DEEP}`,
};

function withoutExcerpt(message: string): string {
  return message.split(/: |"/)[0].trim();
}

/** The library is slow to give up on a long run of opening brackets or of dashes. */
function refuseDeepNesting(text: string): void {
  let brackets = 0;
  let dashes = 0;
  for (const token of new Lexer().lex(text)) {
    if (token === '[' || token === '{') brackets++;
    else if (token === ']' || token === '}') brackets--;
    else if (token === '-' || token === '?') dashes++;
    else if (token.includes('\n') || token === ',') dashes = 0;
    if (brackets + dashes > Limit.Depth) fail(undefined, TOO_DEEP);
  }
}
