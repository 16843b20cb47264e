import { parseRedactionPath } from '../record/index.js';
import { describe, quote, refuse, type Source } from './error.js';
import { unquoted } from './variables.js';

/**
 * Checks the paths of `redact`, and adds those that a text such as `password, token` was meant to be.
 * It is a valid path as it stands, for a key that no object has, and so would hide nothing.
 */
export function checkRedaction(paths: readonly string[], source: Source): string[] {
  const checked = paths.flatMap((path, index) => {
    try {
      parseRedactionPath(path);
    } catch (error) {
      refuse(source, ['redact', index], (error as Error).message);
    }
    return [path, ...listedIn(path).filter(isPath)];
  });
  return [...new Set(checked)];
}

/** A warning for each valid path that is in another notation, and so names a key that no object is likely to have. */
export function doubtfulPaths(paths: readonly string[], source: Source): string[] {
  return paths.flatMap((text, index) =>
    listedIn(text).flatMap((path) => {
      const advice = adviceOn(path);
      if (advice === undefined) return [];
      const message = `${quote(path)} probably hides nothing: ${advice}. A key that is really spelt so is written ["key"]`;
      return describe(source, { path: ['redact', index], message });
    }),
  );
}

/** The signs of other notations, outside quoted keys, and what to write instead. The first that fits is used. */
const NOTATIONS: readonly (readonly [sign: RegExp, advice: string])[] = [
  [/\\\./, 'a backslash escapes nothing, so write a key with a dot in it as ["a.b"]'],
  [/^\/.+\/[gimsuy]*$|^\^|.\$$/, 'a path is no regular expression, so list each key, as in **.password'],
  [/[{}|,;]|\(.*\)/, 'a path has no alternatives, so give each as an item of a list'],
  [/\s/, 'a space is part of the key, so put commas between paths, or give a list'],
  [/[/\\]|->/, 'dots separate the keys, as in user.password or **.password'],
  [
    /[^.[*]\*|\*[^.[\]*]|\*{3}/,
    '* and ** stand only for whole keys, so write each key in full after a dot, as in **.password',
  ],
  [/^\$[.[]/, 'a path starts at its first key, so leave out the $'],
  [/\?|^!|[:=]$|["'`]/, 'write only keys and dots, as in user.password or **.password'],
];

function adviceOn(path: string): string | undefined {
  const bare = path.replace(/\[("[^"]*"|'[^']*'|`[^`]*`)\]/g, '[key]');
  const advice = NOTATIONS.find(([sign]) => sign.test(bare))?.[1];
  return advice ?? (isPath(path) ? undefined : 'write a path such as a.b, a[0], a.* or **.b');
}

/** The paths in a text. One with a quoted key is not split, because the key may hold a comma. */
function listedIn(text: string): string[] {
  if (/\[\s*["'`]/.test(text)) return [text];
  const parts = unquoted(text).split(/[,;\n]/);
  return parts.map((part) => unquoted(part)).filter((part) => part !== '');
}

function isPath(text: string): boolean {
  try {
    parseRedactionPath(text);
    return true;
  } catch {
    return false;
  }
}
