import { expect, test } from 'vitest';
import { journalsOf, KILL, undrained } from './faults.fixture.js';
import { Project } from './process.fixture.js';

const opening = (file) => `import fs from 'node:fs';
  import { configure } from 'ringlog';
  import pino from 'ringlog/pino';
  let fd;
  do fd = fs.openSync('${file}', 'a'); while (fd < 100);`;

/** Leaves one event for a transport in a journal, and recovers it where its descriptor is another file. */
async function recoverFrom(transport) {
  const project = new Project();
  await project.run(`${opening('old.log')} configure({ ${undrained(project)} });
    pino(pino.transport(${transport})).info('old');
    ${KILL}`);
  const outcome = await project.run(`${opening('precious')} configure({ ring: { journal: 'journal' } });
    pino().info('new');`);
  expect([outcome.code, project.read('precious')]).toEqual([0, '']);
  const messages = outcome.stdout.match(/(?<="msg":")\w+/g);
  return { messages, stderr: outcome.stderr, journals: journalsOf(project) };
}

test.each(['fd', "'/dev/fd/' + fd"])(
  "pino/file's destination %s is not taken for the recovering process's",
  async (destination) => {
    expect(await recoverFrom(`{ target: 'pino/file', options: { destination: ${destination} } }`)).toEqual({
      messages: ['old', 'new'],
      stderr: '',
      journals: [],
    });
  },
);

test('recovery does not wait for a target that died with its process, and keeps the journal', async () => {
  expect(await recoverFrom(`{ target: 'pino-pretty', options: { destination: fd } }`)).toEqual({
    messages: ['new'],
    stderr: expect.stringMatching(/its thread has ended\n.*1 of its events could not be written/),
    journals: [expect.stringMatching(/\.damaged$/)],
  });
});
