// Logs to standard output as if on the given platform, and prints what tty streams were given to standard error.
import { writeSync } from 'node:fs';
import { WriteStream } from 'node:tty';
import { openAppender } from '../appender.fixture.js';

const given: unknown[] = [];
const { write } = WriteStream.prototype;
WriteStream.prototype.write = function (text) {
  given.push(text);
  return write.call(this, text);
};
Object.defineProperty(process, 'platform', { value: process.argv[2] });
openAppender({ type: 'Console' }).log('é', '€😀');
writeSync(2, JSON.stringify(given));
