import type { RecordReader, Value } from '../record/index.js';

/** Remembers what an interned text stands for. A text that travels inline is looked up every time. */
export class TextCache<T> {
  private readonly known = new Map<Value, T>();
  private lastText: Value = 0;
  private last: T | undefined = undefined;

  constructor(private readonly find: (text: string) => T) {}

  get(event: RecordReader, text: Value): T {
    return text < 0 && text === this.lastText ? (this.last as T) : this.lookUp(event, text);
  }

  clear(): void {
    this.known.clear();
    this.lastText = 0;
  }

  private lookUp(event: RecordReader, text: Value): T {
    if (text >= 0) return this.find(event.text(text).toString());
    let found = this.known.get(text);
    if (found === undefined) {
      found = this.find(event.text(text).toString());
      this.known.set(text, found);
    }
    this.lastText = text;
    this.last = found;
    return found;
  }
}
