import { type LineStyle, PrerenderedLayout } from '../../layouts/index.js';
import type { RecordWriter } from '../../record/index.js';
import { LayoutHandle, runtime } from '../../runtime/index.js';
import type { Formatters, LevelMapping } from './types.js';

/** How the lines of a logger look, in the two forms that are needed: for the drain, and for this thread. */
export class Style {
  /** Made for the first event that goes through the ring. */
  private handle: LayoutHandle | null = null;
  private givenTimeHandle: LayoutHandle | null = null;
  private readonly lines: PrerenderedLayout[] = [];

  constructor(readonly settings: LineStyle) {}

  get base(): Record<string, unknown> {
    return JSON.parse(`{${this.settings.base.slice(1)}}`);
  }

  /** This style, or a copy of it if `base` is another. */
  withBase(base: string): Style {
    return base === this.settings.base ? this : new Style({ ...this.settings, base });
  }

  /** For lines that are made on this thread, where even a standard timestamp function may have been called. */
  line(timeIsGiven: boolean): PrerenderedLayout {
    const { settings, lines } = this;
    lines[Number(timeIsGiven)] ??= new PrerenderedLayout(
      timeIsGiven ? { ...settings, time: 'given' } : settings,
    );
    return lines[Number(timeIsGiven)];
  }

  /** Names this style as the layout of the record that is being written. */
  writeTo(record: RecordWriter, timeIsGiven: boolean): void {
    const handle = timeIsGiven ? this.givenTimeHandle : this.handle;
    (handle ?? this.addHandle(timeIsGiven)).definition.writeTo(record);
  }

  private addHandle(timeIsGiven: boolean): LayoutHandle {
    const time = timeIsGiven ? 'given' : this.settings.time;
    const handle = new LayoutHandle(runtime(), { type: 'Prerendered', ...this.settings, time });
    this[timeIsGiven ? 'givenTimeHandle' : 'handle'] = handle;
    return handle;
  }
}

export function levelStarts({ labels }: LevelMapping, format: Formatters['level']): LineStyle['levels'] {
  const starts: Record<number, string> = {};
  if (!format) return starts;
  for (const [key, label] of Object.entries(labels)) {
    const level = Number(key);
    const json = JSON.stringify(format(label, level));
    if (!json?.startsWith('{')) throw new TypeError('formatters.level must return an object');
    starts[level] = json.slice(0, -1);
  }
  return starts;
}
