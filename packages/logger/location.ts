import { fileURLToPath } from 'node:url';

export type Boundary = (...args: never[]) => unknown;

/** The place that called `boundary`, as `Section.Location` holds it. This takes microseconds. */
export function captureLocation(boundary: Boundary): unknown[] | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  let site: NodeJS.CallSite | undefined;
  try {
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = (_, sites) => sites;
    Error.captureStackTrace(holder, boundary);
    site = holder.stack?.[0];
  } catch {
    // With frozen intrinsics there is no location, but there is still an event.
    return undefined;
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
  if (typeof site?.getFileName !== 'function') return undefined;
  const file = site.getFileName() ?? '';
  return [
    file.startsWith('file:') ? fileURLToPath(file) : file,
    site.getLineNumber() ?? 0,
    site.getColumnNumber() ?? 0,
    site.getFunctionName() ?? site.getMethodName() ?? '',
    site.getTypeName() ?? '',
  ];
}
