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

  append(part: string | number | boolean | bigint | null | undefined | Formattable): this {
    if (typeof part === 'number') {
      if (this.count >= this.numbers.length) this.grow();
      this.numbers[this.count] = part;
      this.texts[this.count++] = null;
    } else if (typeof part === 'object' && typeof part?.formatTo === 'function') part.formatTo(this);
    else this.texts[this.count++] = String(part);
    return this;
  }

  clear(): this {
    for (let i = 0; i < this.count; i++) this.texts[i] = null;
    if (this.count > KEPT_PARTS) {
      this.texts.length = 0;
      this.numbers = new Float64Array(16);
    }
    this.count = 0;
    return this;
  }

  formatTo(builder: StringBuilder): void {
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

  private grow(): void {
    const numbers = new Float64Array(this.count * 2);
    numbers.set(this.numbers);
    this.numbers = numbers;
  }
}

const KEPT_PARTS = 1024;
