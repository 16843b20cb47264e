import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { Project, ROOT } from './process.fixture.js';

/**
 * Every `js` block is run, and every `json` or `yaml` block is checked as a configuration. A comment on the
 * line before a block says more: `<!-- file: NAME -->` saves it for the page's later scripts instead of
 * running it, and `<!-- node: OPTIONS -->` gives Node options.
 */
const BLOCK =
  /(?:^<!-- (?<directive>file|node): (?<argument>.+) -->\n+)?^(?<indent> *)```(?<language>\w*).*\n(?<text>[\s\S]*?)^ *```$/gm;

/** A script that would connect to an address, or listen on a port, that is not the test's own. */
const REACHES_OUT =
  /type"?: *['"]?(Socket|Syslog|OpenTelemetry)\b|fetch\(['"`]http|\.listen\((?!0\b|\{[^}]*port: 0\b)/i;

const pages = [
  ...readdirSync(ROOT).filter((name) => name === 'README.md'),
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));

function blocksOf(page) {
  const source = readFileSync(join(ROOT, page), 'utf8');
  const files = {};
  return Array.from(source.matchAll(BLOCK), ({ groups, index }) => {
    const { directive, argument, language, text } = groups;
    if (directive === 'file') files[argument] = text;
    const place = `${page}:${source.slice(0, index).split('\n').length}`;
    const execArgv = directive === 'node' ? argument.split(' ') : [];
    return { place, language, text, execArgv, saved: directive === 'file', files: { ...files } };
  });
}

const blocks = pages.flatMap(blocksOf);
const scripts = blocks.filter(({ language, saved }) => language === 'js' && !saved);
const configurations = blocks.filter(({ language }) => ['json', 'yaml'].includes(language));

function projectWith(files) {
  const project = new Project();
  for (const [name, text] of Object.entries<string>(files)) project.write(name, text);
  return project;
}

test('the pages have blocks of both kinds', () => {
  expect(Math.min(scripts.length, configurations.length)).toBeGreaterThan(3);
});

test.each(scripts)('$place runs', async ({ text, files, execArgv }) => {
  expect([text, ...Object.values(files)].join('\n')).not.toMatch(REACHES_OUT);
  const { code, stderr } = await projectWith(files).run(text, { execArgv, name: 'snippet.mjs' });
  expect(code, stderr).toBe(0);
  expect(stderr).not.toMatch(/^ringlog: |Warning: /m);
});

// The command opens no destination, so these may name any host.
test.each(configurations)('$place is a valid configuration', async ({ text, files, language }) => {
  const project = projectWith(files);
  const args = ['check', project.write(`snippet.${language}`, text)];
  const { code, stderr } = await project.run(`import '${pathToFileURL(join(ROOT, 'dist/cli.js'))}';`, {
    args,
  });
  expect(code, stderr).toBe(0);
});
