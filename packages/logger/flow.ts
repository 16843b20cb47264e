import { standalone } from '../record/index.js';
import { BoundedCache } from './bounded-cache.js';
import { getMarker, type Marker } from './marker.js';

const LONGEST_REMEMBERED = 512;

/** The marker and the wording of `traceEntry` or `traceExit`, each made once. */
class Flow {
  private known: Marker | null = null;
  private readonly texts = new BoundedCache<string>();

  constructor(private readonly word: string) {}

  get marker(): Marker {
    this.known ??= getMarker(this.word.toUpperCase()).addParents(getMarker('FLOW'));
    return this.known;
  }

  text(message: unknown): string {
    if (typeof message !== 'string') return this.word;
    let text = this.texts.get(message);
    if (text === undefined) {
      text = `${this.word} ${message}`;
      if (message.length <= LONGEST_REMEMBERED && this.texts.admits()) {
        text = standalone(text);
        this.texts.set(standalone(message), text);
      }
    }
    return text;
  }
}

export const ENTER: Flow = new Flow('Enter');
export const EXIT: Flow = new Flow('Exit');
