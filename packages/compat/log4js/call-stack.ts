import type { CallStack } from './types.js';

const FRAME = /^\s*at (?:(?<caller>.+) \()?(?<file>[^(]+?):(?<line>\d+):(?<column>\d+)\)?$/;

/** Reads the frame that follows `linesToSkip` lines of an error's stack. */
export function parseCallStack(error: Error, linesToSkip: number): CallStack | null {
  const lines = String(error.stack).split('\n').slice(linesToSkip);
  const frame = FRAME.exec(lines[0] ?? '')?.groups;
  if (frame === undefined) return null;
  const { caller = '', file, line, column } = frame;
  const [name, functionAlias = ''] = caller.replace(/[[\]]/g, '').split(' as ');
  const [className, functionName] = name.includes('.') ? name.split('.') : ['', name];
  return {
    fileName: file,
    lineNumber: Number(line),
    columnNumber: Number(column),
    callStack: lines.join('\n'),
    className,
    functionName,
    functionAlias,
    callerName: caller,
  };
}
