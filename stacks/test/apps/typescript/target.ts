import { appendFileSync } from 'node:fs';
import { Writable } from 'node:stream';

// Node's own stripping of types refuses an enum, so this needs the application's loader.
enum Place {
  File = 'target.log',
}

export default function build(): Writable {
  return new Writable({
    write(chunk: Buffer, _: string, done: () => void) {
      appendFileSync(Place.File, chunk);
      done();
    },
  });
}
