import { OptionError, option, type Values } from '../../plugin/index.js';
import { examinePattern } from '../pattern/pattern-layout.js';
import { NAME, OWN_FIELDS } from './field-names.js';

const keys = option.oneOrMany(option.string('A key, or several with commas between them.'));

export const GELF_OPTIONS = {
  host: option.string("The host field. The default is the machine's name."),
  additionalFields: option.map(option.string('A text, in which $${ctx:key} is looked up for each event.'))(
    'Fields for every event.',
  ),
  compressionType: option.choice('OFF', 'GZIP', 'ZLIB')('Compression, which allocates.', { default: 'OFF' }),
  compressionThreshold: option.size('Only a larger event is compressed.', { default: 1024 }),
  includeStacktrace: option.boolean(
    "Whether full_message has an error's stack, or only its type and message.",
    { default: true },
  ),
  includeThreadContext: option.boolean('Writes the ThreadContext map as fields.', { default: true }),
  includeMapMessage: option.boolean('Writes bindings, fields and structured data as fields.', {
    default: true,
  }),
  includeNullDelimiter: option.boolean('Ends each event with a NUL byte, as Graylog needs on TCP.'),
  includeNewLineDelimiter: option.boolean('Ends each event with a line feed.'),
  omitEmptyFields: option.boolean('Leaves out fields whose value is null or empty.'),
  messagePattern: option.string('A conversion pattern for full_message.'),
  threadContextIncludes: keys('The only context keys to write.'),
  threadContextExcludes: keys('Context keys to leave out.'),
  threadContextPrefix: option.string('Goes before each context key.'),
  mapMessageIncludes: keys('The only field keys to write.'),
  mapMessageExcludes: keys('Field keys to leave out.'),
  mapPrefix: option.string('Goes before each field key.'),
};

export type GelfOptions = Partial<Values<typeof GELF_OPTIONS>>;

export function isCompressed({ compressionType = 'OFF' }: GelfOptions): boolean {
  return compressionType !== 'OFF';
}

export function checkGelfOptions(options: GelfOptions): void {
  if (options.includeNullDelimiter && isCompressed(options)) {
    throw new OptionError('includeNullDelimiter', 'cannot go with compression, whose output holds NUL bytes');
  }
  for (const name of Object.keys(options.additionalFields ?? {})) {
    checkName('additionalFields', name);
    if (OWN_FIELDS.includes(name))
      throw new OptionError('additionalFields', `the name "${name}" is reserved`);
  }
  checkName('threadContextPrefix', options.threadContextPrefix ?? '');
  checkName('mapPrefix', options.mapPrefix ?? '');
  if (options.messagePattern !== undefined) examinePattern('messagePattern', options.messagePattern);
}

function checkName(optionName: string, name: string): void {
  if (!NAME.test(name))
    throw new OptionError(optionName, `"${name}" may have only letters, digits, "_", "." and "-"`);
}
