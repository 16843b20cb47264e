import { Tag } from './format.js';
import type { RecordReader, Value } from './reader.js';

/** A value as JavaScript data again; an error comes back as a plain object. Allocates. */
export function decodeValue(event: RecordReader, value: Value): unknown {
  switch (event.tag(value)) {
    case Tag.Undefined:
      return undefined;
    case Tag.Null:
      return null;
    case Tag.False:
      return false;
    case Tag.True:
      return true;
    case Tag.Integer:
      return event.integer(value);
    case Tag.Double:
      return event.double(value);
    case Tag.Date:
      return new Date(event.double(value));
    case Tag.BigInt:
      return BigInt(event.text(value).toString());
    case Tag.Json:
      return JSON.parse(event.text(value).toString());
    case Tag.Bytes: {
      const { bytes, start, end } = event.text(value);
      return Buffer.from(bytes.subarray(start, end));
    }
    case Tag.Array:
      return decodeItems(event, value);
    case Tag.Parts:
      return decodeItems(event, value).map(String).join('');
    case Tag.Object:
    case Tag.Error:
      return decodeObject(event, value);
    default:
      return event.text(value).toString();
  }
}

/** The members of an object; none for 0. */
export function decodeObject(event: RecordReader, object: Value): Record<string, unknown> {
  const items = object === 0 ? [] : decodeItems(event, object);
  const entries: [string, unknown][] = [];
  for (let i = 0; i < items.length; i += 2) entries.push([items[i] as string, items[i + 1]]);
  return Object.fromEntries(entries);
}

/** Bindings and fields, merged. */
export function decodeFields(event: RecordReader): Record<string, unknown> {
  const groups = [...event.fieldGroups.subarray(0, event.fieldGroupCount)];
  return Object.fromEntries(groups.flatMap((group) => Object.entries(decodeObject(event, group))));
}

function decodeItems(event: RecordReader, container: Value): unknown[] {
  const items: unknown[] = [];
  for (let at = event.first(container); at < event.end(container); at = event.next(at)) {
    items.push(decodeValue(event, at));
  }
  return items;
}
