import { parseRedactionPath } from '../record/index.js';
import { refuse, type Source } from './error.js';
import { unquoted } from './variables.js';

/**
 * Checks the paths of `redact`, and adds those that a text such as `password, token` was meant to be.
 * It is a valid path as it stands, for a key that no object has, and so would hide nothing.
 */
export function checkRedaction(paths: readonly string[], source: Source): string[] {
  const checked = paths.flatMap((path, index) => {
    const listed = /\[\s*["'`]/.test(path) ? [] : unquoted(path).split(/[,;\n]/);
    const meant = listed.map((one) => unquoted(one)).filter(isPath);
    try {
      parseRedactionPath(path);
    } catch (error) {
      refuse(source, ['redact', index], (error as Error).message);
    }
    return [path, ...meant];
  });
  return [...new Set(checked)];
}

function isPath(text: string): boolean {
  try {
    parseRedactionPath(text);
    return true;
  } catch {
    return false;
  }
}
