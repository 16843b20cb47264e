import { type RecordReader, sameBytes, type Value } from '../record/index.js';
import { defineFilter } from './filter.js';
import { MatchingFilter } from './matching.js';
import { checkPairs, joinPairs, PAIR_OPTIONS, type PairTest, valueTest } from './pairs.js';
import { bytesOf } from './texts.js';

/** The members of `Section.Structured`. */
enum Part {
  Id = 0,
  Type = 1,
  Data = 2,
}

enum Char {
  At = 0x40,
}

export const structuredDataFilter = defineFilter({
  options: PAIR_OPTIONS,
  check: checkPairs,
  create(options) {
    const test = joinPairs(options, testOf);
    return new MatchingFilter(options, 'arguments', (event) => (event.structured === 0 ? null : test(event)));
  },
});

export function structuredDatum(event: RecordReader, key: Uint8Array): Value {
  return event.member(event.item(event.structured, Part.Data), key);
}

function testOf(key: string, texts: readonly string[]): PairTest {
  switch (key.toLowerCase()) {
    case 'id':
      return partTest(Part.Id, texts);
    case 'type':
      return partTest(Part.Type, texts);
    case 'id.name':
      return anyOf(texts.map(nameTest));
    case 'message':
      return anyOf(texts.map(messageTest));
    default:
      return valueTest(key, texts, structuredDatum);
  }
}

function partTest(part: Part, texts: readonly string[]): PairTest {
  return valueTest('', texts, (event) => event.item(event.structured, part));
}

function anyOf(tests: readonly PairTest[]): PairTest {
  return (event) => {
    for (let i = 0; i < tests.length; i++) if (tests[i](event)) return true;
    return false;
  };
}

/** The name is the id without its `@` and enterprise number. */
function nameTest(text: string): PairTest {
  const name = bytesOf(text);
  return (event) => {
    const { bytes, start, end } = event.text(event.item(event.structured, Part.Id));
    let stop = start;
    while (stop < end && bytes[stop] !== Char.At) stop++;
    return stop - start === name.length && sameBytes(bytes, start, name, 0, name.length);
  };
}

/**
 * Log4j compares the whole formatted message, `type [id key="value"] text`. Taking the configured text
 * apart once spares formatting each event.
 */
function messageTest(text: string): PairTest {
  const parts = /^(.*?) \[(\S+?)((?: [^\s=]+="[^"]*")*) ?\](?: (.*))?$/s.exec(text);
  if (parts === null) return () => false;
  const [, type, id, data, message = ''] = parts;
  const entries = [...data.matchAll(/ ([^\s=]+)="([^"]*)"/g)];
  const tests: PairTest[] = [
    partTest(Part.Type, [type]),
    partTest(Part.Id, [id]),
    valueTest('', [message], (event) => event.message),
    ...entries.map(([, key, value]) => valueTest(key, [value], structuredDatum)),
    (event) => event.item(event.item(event.structured, Part.Data), entries.length * 2) === 0,
  ];
  return (event) => {
    for (let i = 0; i < tests.length; i++) if (!tests[i](event)) return false;
    return true;
  };
}
