// A small drain with a journal, which kills itself at the given step. A step is either side of a system
// call, or the middle of a write or of a record. Each run takes up where the last one died.
import fs from 'node:fs';
import { FileWindow, MAP_ALIGNMENT, reserveBlocks } from '../native/index.js';
import { interceptWrites, numbered, openAppender } from './appender.fixture.js';
import { CHECKPOINT_BYTES } from './index.js';

const { settings, journal, total, fatalStep } = JSON.parse(process.argv[2]);
const fd = fs.openSync(journal, fs.constants.O_RDWR | fs.constants.O_CREAT);
reserveBlocks(fd, 0, MAP_ALIGNMENT);
const { bytes } = FileWindow.over(fd, 0, MAP_ALIGNMENT);
const released = new Int32Array(bytes.buffer, CHECKPOINT_BYTES, 1);

let steps = 0;
const step = () => ++steps === fatalStep && process.kill(process.pid, 'SIGKILL');
const stepping =
  (action) =>
  (...parameters) => {
    step();
    const result = action(...parameters);
    step();
    return result;
  };
for (const name of ['openSync', 'renameSync', 'rmSync', 'ftruncateSync', 'appendFileSync', 'fsyncSync']) {
  fs[name] = stepping(fs[name]);
}
interceptWrites((write, length) => stepping(write)(Math.min(length, 1000)));

function encode(event, sink) {
  sink.text(event.text(event.message).toString());
  if (event.position % 8 === 0) step();
  sink.byte(10);
}

const checkpoint = bytes.subarray(0, CHECKPOINT_BYTES);
const { appender, append, seen } = openAppender(settings, {
  checkpoint,
  firstOpen: false,
  recovering: true,
  layout: () => ({ encode }),
});
const through = appender.recover() ?? -1;
for (let n = released[0]; n < total; n++) {
  if (n > through) append(numbered(n), n);
  if (n % 25 !== 24) continue;
  appender.flush();
  step();
  released[0] = n + 1;
}
appender.close();
if (seen.errors.length > 0) throw seen.errors[0];
