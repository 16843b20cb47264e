const { stderr } = process;
const CLEAR_LINE = '\r\x1b[K';
/** Off a terminal, where a line cannot be rewritten. */
const PRINT_EVERY_MS = 10_000;

export class Progress {
  #done = 0;
  #start = Date.now();
  #printed = Date.now();

  constructor(private readonly total: number) {}

  get elapsed(): string {
    const seconds = Math.round((Date.now() - this.#start) / 1e3);
    return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
  }

  step(name: string): void {
    const line = `[${++this.#done}/${this.total} ${this.elapsed}] ${name}`;
    if (stderr.isTTY) stderr.write(CLEAR_LINE + line);
    else if (Date.now() - this.#printed >= PRINT_EVERY_MS) {
      this.#printed = Date.now();
      this.say(line);
    }
  }

  clear(): void {
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
  }

  say(text: string): void {
    this.clear();
    stderr.write(`${text}\n`);
  }
}
