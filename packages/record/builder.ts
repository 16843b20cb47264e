import { BOXED } from './box.js';

/** An object that writes its own text, without making a string: Log4j's StringBuilderFormattable. */
export interface Formattable {
  formatTo(builder: StringBuilder): void;
}

/**
 * Collects the parts of a text; the drain thread joins them. Reuse one as a message or a parameter:
 * `log.info(builder.clear().append('took ').append(ms))`.
 */
export class StringBuilder implements Formattable {
  /** @internal A part's text, or null where the part is in `numbers`. */
  readonly texts: (string | null)[] = [];
  /** @internal */
  numbers: Float64Array = new Float64Array(16);
  /** @internal */
  count = 0;
  /** @internal How many objects were appended. They are kept so that a logger can hide their secrets. */
  sourceCount = 0;
  /** The objects, each before those that it appended itself. Private, so that printing a builder shows none. */
  readonly #sources: (object | null)[] = [];
  /** For each object, its first part and the one after its last. */
  readonly #bounds: number[] = [];

  append(part: string | number | boolean | bigint | null | undefined | Formattable): this {
    if (typeof part === 'number') {
      if (this.count >= this.numbers.length) this.grow();
      this.numbers[this.count] = part;
      this.texts[this.count++] = null;
    } else if (typeof part === 'object' && part !== null) this.appendObject(part);
    else this.texts[this.count++] = String(part);
    return this;
  }

  clear(): this {
    for (let i = 0; i < this.count; i++) this.texts[i] = null;
    for (let i = 0; i < this.sourceCount; i++) this.#sources[i] = null;
    this.sourceCount = 0;
    if (this.count > KEPT_PARTS) {
      this.texts.length = this.#sources.length = this.#bounds.length = 0;
      this.numbers = new Float64Array(16);
    }
    this.count = 0;
    return this;
  }

  formatTo(builder: StringBuilder): void {
    for (let i = 0, count = this.sourceCount; i < count; i++)
      builder.addSource(
        this.sourceAt(i),
        builder.count + this.#bounds[2 * i],
        builder.count + this.#bounds[2 * i + 1],
      );
    for (let i = 0, count = this.count; i < count; i++) {
      const text = this.texts[i];
      if (text === null) builder.appendNumberFrom(this.numbers, i);
      else builder.append(text);
    }
  }

  toString(): string {
    return this.texts
      .slice(0, this.count)
      .map((text, i) => text ?? this.numbers[i])
      .join('');
  }

  /** @internal Takes the number by its place, because passing it would box it. */
  appendNumberFrom(source: Float64Array, index: number): void {
    if (this.count >= this.numbers.length) this.grow();
    this.numbers[this.count] = source[index];
    this.texts[this.count++] = null;
  }

  /** @internal Null once its text has been rewritten. */
  sourceAt(index: number): object | null {
    return this.#sources[index];
  }

  /** @internal Puts `text` in place of the parts that one object gave. */
  rewrite(index: number, text: string): void {
    const start = this.#bounds[2 * index];
    const end = this.#bounds[2 * index + 1];
    for (let i = start; i < end; i++) this.texts[i] = i === start ? text : '';
    for (let i = index; i < this.sourceCount && this.#bounds[2 * i] < end; i++) this.#sources[i] = null;
  }

  /** @internal */
  addSource(source: object | null, start: number, end: number): void {
    this.#bounds[2 * this.sourceCount] = start;
    this.#bounds[2 * this.sourceCount + 1] = end;
    this.#sources[this.sourceCount++] = source;
  }

  private appendObject(part: Formattable): void {
    if (part instanceof StringBuilder || BOXED in part) {
      part.formatTo(this);
      return;
    }
    const index = this.sourceCount;
    this.addSource(part, this.count, this.count);
    if (typeof part.formatTo === 'function') part.formatTo(this);
    else this.append(String(part));
    this.#bounds[2 * index + 1] = this.count;
  }

  private grow(): void {
    const numbers = new Float64Array(this.count * 2);
    numbers.set(this.numbers);
    this.numbers = numbers;
  }
}

const KEPT_PARTS = 1024;
