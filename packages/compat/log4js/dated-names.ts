import { readdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { DateFormat, localZone } from '../../layouts/index.js';

/** The files of `alwaysIncludePattern`: each has its date in its name from the start, and none is ever renamed. */
export class DatedNames {
  private readonly format: DateFormat;
  private second = NaN;
  private zoneVersion = 0;
  private name = '';

  constructor(
    private readonly before: string,
    datePattern: string,
    private readonly after: string,
    private readonly backups: number,
  ) {
    this.format = new DateFormat(datePattern);
  }

  at(time: number): string {
    const second = Math.floor(time / 1000);
    if (second !== this.second || localZone.version !== this.zoneVersion)
      this.name = this.before + this.format.format(time) + this.after;
    this.second = second;
    this.zoneVersion = localZone.version;
    return this.name;
  }

  /** Deletes the oldest of the other files, down to the number of backups. */
  prune(): void {
    const folder = dirname(this.name);
    const prefix = basename(`${this.before}x`).slice(0, -1);
    const date = new RegExp(`^(?:${this.format.matches})$`);
    const others = readdirSync(folder)
      .filter((name) => name.startsWith(prefix) && name.endsWith(this.after))
      .filter((name) => date.test(name.slice(prefix.length, name.length - this.after.length)))
      .map((name) => join(folder, name))
      .filter((path) => path !== this.name)
      .map((path) => ({ path, modified: statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
      .sort((a, b) => b.modified - a.modified || b.path.localeCompare(a.path));
    for (const { path } of others.slice(this.backups)) rmSync(path, { force: true });
  }
}
