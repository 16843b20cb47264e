const NAMED: Readonly<Record<string, string>> = {
  ISO8601: 'yyyy-MM-ddThh:mm:ss.SSS',
  ISO8601_WITH_TZ_OFFSET: 'yyyy-MM-ddThh:mm:ss.SSSO',
  ABSOLUTE: 'hh:mm:ss.SSS',
  ABSOLUTETIME: 'hh:mm:ss.SSS',
  DATE: 'dd MM yyyy hh:mm:ss.SSS',
  DATETIME: 'dd MM yyyy hh:mm:ss.SSS',
};

/** The option of log4js's `%d` as the option of Log4j's. */
export function translateNamedDate(format = 'ISO8601'): string {
  const name = format.replace(/_FORMAT$/, '');
  return translateDate(Object.hasOwn(NAMED, name) ? NAMED[name] : format);
}

/** log4js knows eight fields, and takes every other letter for text. */
export function translateDate(format: string): string {
  const pieces = format.split(/(dd|MM|y{1,4}|hh|mm|ss|SSS|O)/).map((piece, i) => {
    if (i % 2 === 0) return quoted(piece);
    if (piece.startsWith('y')) return format.includes('yyyy') ? 'yyyy' : 'yy';
    return { hh: 'HH', O: 'XXX' }[piece] ?? piece;
  });
  return pieces.join('');
}

function quoted(text: string): string {
  const doubled = text.replaceAll("'", "''");
  return /[^']/.test(text) ? `'${doubled}'` : doubled;
}
