import { OptionError, option, type Values } from '../../plugin/index.js';

/** In the order of their codes, with Log4j's names. */
// biome-ignore format: a table
export const FACILITIES = [
  'KERN', 'USER', 'MAIL', 'DAEMON', 'AUTH', 'SYSLOG', 'LPR', 'NEWS',
  'UUCP', 'CRON', 'AUTHPRIV', 'FTP', 'NTP', 'LOG_AUDIT', 'LOG_ALERT', 'CLOCK',
  'LOCAL0', 'LOCAL1', 'LOCAL2', 'LOCAL3', 'LOCAL4', 'LOCAL5', 'LOCAL6', 'LOCAL7',
] as const;

export const OPTIONS = {
  facility: option.choice(...FACILITIES)('The syslog facility; LOCAL0 unless given.'),
  appName: option.string('The APP-NAME of each message.'),
  messageId: option.string('The MSGID of events that are no StructuredDataMessage.'),
  enterpriseNumber: option.number('What follows the @ in the ids of structured data; 32473 unless given.', {
    min: 1,
    max: 2 ** 31 - 1,
  }),
  mdcId: option.string('The id of the element that holds the context; mdc unless given.'),
  includeMDC: option.boolean('Whether the context is written; true unless given.'),
  newLine: option.boolean('Whether a line break ends each message.'),
  newLineEscape: option.string('What stands for a line break in logged text; \\n unless given.'),
  includeBom: option.boolean('Whether a byte-order mark declares the message to be UTF-8.'),
  maxLength: option.size('Longer messages are cut, with a mark; 8096 bytes unless given.', {
    min: 1024,
    max: 2 ** 29,
  }),
};

export type Rfc5424Options = Values<typeof OPTIONS>;

/** The longest of each part, from the RFC's grammar. */
export enum Longest {
  Hostname = 255,
  AppName = 48,
  Name = 32,
  MessageId = Name,
}

/** RFC 5612 sets this number aside for examples; Log4j uses it too. */
const EXAMPLE_ENTERPRISE = 32473;

export function enterpriseSuffix({ enterpriseNumber = EXAMPLE_ENTERPRISE }: Rfc5424Options): string {
  return `@${enterpriseNumber}`;
}

export function checkOptions(options: Rfc5424Options): void {
  const { appName = '-', messageId = '-', mdcId = 'mdc', newLineEscape = '' } = options;
  checkWord('appName', appName, Longest.AppName);
  checkWord('messageId', messageId, Longest.MessageId);
  checkWord('mdcId', mdcId, Longest.Name - enterpriseSuffix(options).length);
  if (/[=\]"@]|^(event|fields)$/.test(mdcId)) {
    throw new OptionError('mdcId', 'must have none of = ] " @, and must not be "event" or "fields"');
  }
  if (!/^[ -~]*$/.test(newLineEscape)) throw new OptionError('newLineEscape', 'must be printable ASCII');
}

function checkWord(name: string, text: string, longest: number): void {
  if (/^[!-~]+$/.test(text) && text.length <= longest) return;
  throw new OptionError(name, `must be 1 to ${longest} printable ASCII characters, without spaces`);
}
