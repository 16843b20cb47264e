import { decodeValue, encodeText, type RecordReader, Tag, type Value } from '../record/index.js';

/** A text as records hold it. */
export function bytesOf(text: string): Uint8Array {
  const bytes = Buffer.alloc(text.length * 3);
  return bytes.subarray(0, encodeText(text, bytes, 0));
}

/** Configured texts, among which a logged value is looked for by how it would print, without printing it. */
export class Texts {
  private readonly encoded: Uint8Array[];
  /** The number that prints as each text; NaN where there is none. */
  private readonly numbers: Float64Array;
  /** Carries the logged number, which as an argument or a result would be boxed. */
  private readonly wanted = new Float64Array(1);

  constructor(private readonly texts: readonly string[]) {
    this.encoded = texts.map(bytesOf);
    this.numbers = Float64Array.from(texts, (text) =>
      String(Number(text)) === text ? Number(text) : Number.NaN,
    );
  }

  /** The index of the text that the value prints as, or -1. Only strings, numbers and booleans are found. */
  indexOf(event: RecordReader, value: Value): number {
    switch (event.tag(value)) {
      case Tag.String:
      case Tag.BigInt:
        return this.indexOfText(event, value);
      case Tag.Integer:
        this.wanted[0] = event.view.getInt32(value + 1, true);
        return this.indexOfWanted();
      case Tag.Double:
        this.wanted[0] = event.view.getFloat64(value + 1, true);
        return this.indexOfWanted();
      case Tag.True:
        return this.texts.indexOf('true');
      case Tag.False:
        return this.texts.indexOf('false');
      case Tag.Parts:
        // A builder's content is the one kind of text that has to be joined first, which allocates.
        return this.texts.indexOf(decodeValue(event, value) as string);
      default:
        return -1;
    }
  }

  private indexOfText(event: RecordReader, value: Value): number {
    const text = event.text(value);
    for (let i = 0; i < this.encoded.length; i++) if (text.equals(this.encoded[i])) return i;
    return -1;
  }

  private indexOfWanted(): number {
    const { numbers, wanted } = this;
    for (let i = 0; i < numbers.length; i++) if (numbers[i] === wanted[0]) return i;
    // biome-ignore lint/suspicious/noSelfCompare: a call to Number.isNaN would box its argument.
    return wanted[0] === wanted[0] ? -1 : this.texts.indexOf('NaN');
  }
}
