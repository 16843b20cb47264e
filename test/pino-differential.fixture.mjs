// Makes the same seeded calls on real pino and on ringlog/pino, each into a file. Arguments: seed, loggers of each kind.
import fc from 'fast-check';
import theirs from 'pino';
import ours from 'ringlog/pino';

const [seed, numRuns] = process.argv.slice(2).map(Number);

// Left out, as docs/pino.md says: DEL, C1 controls, U+2028, U+2029 and lone surrogates.
const unit = fc.constantFrom(...'abc XYZ019{}"\\/\n\r\t\b\0\x1b\'%éß€漢😀');
const text = fc.oneof(
  { weight: 9, arbitrary: fc.string({ unit }) },
  fc.string({ unit, minLength: 40, maxLength: 600 }),
);
const key = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.constantFrom(
      'a',
      'b',
      'c',
      'secret',
      'user',
      'err',
      'error',
      'msg',
      'level',
      'time',
      '0',
      '7',
    ),
  },
  fc.string({ unit, maxLength: 4 }),
);
const primitive = fc.oneof(
  text,
  fc.integer(),
  fc.double(),
  fc.constantFrom(true, false, null, undefined, 0, -0, 1.5, 1e21, 2 ** 53, '12', ' 3.7 ', ''),
);

// pino copies what a redaction path passes through, which unrolls a cycle and spoils a Buffer or a boxed value.
let redacting = false;
const unlessRedacting = (arbitrary) => arbitrary.map((given) => (redacting ? null : given));

class Point {
  constructor(a) {
    this.a = a;
  }
}

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3, depthSize: 'small' },
    primitive,
    primitive,
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(key, tie('value'), { maxKeys: 4, noNullPrototype: true }),
    fc.oneof(
      fc.date(),
      fc.bigInt(),
      unlessRedacting(fc.uint8Array({ maxLength: 4 }).map((bytes) => Buffer.from(bytes))),
      unlessRedacting(fc.constantFrom(new Uint16Array(2), Object(1), /x/g)),
      fc.constantFrom(new Map([[1, 2]]), new Set([1]), Math.max, Symbol('s')),
      tie('value').map((inner) => new Point(inner)),
      primitive.map((form) => ({ toJSON: () => form })),
      text.map((message) => Object.assign(new TypeError(message, { cause: new Error('why') }), { code: 7 })),
      text.map((message) => new AggregateError([new RangeError(message), 3], 'many')),
      tie('value').map((inner) => {
        const cycle = { z: inner, a: { b: { c: { a: { b: { c: [1] } } } } } };
        return Object.assign(cycle, { self: redacting ? 1n : cycle });
      }),
    ),
  ),
}));

const fields = fc.dictionary(key, value, { maxKeys: 5, noNullPrototype: true });
const placeholder = fc.constantFrom(
  '%s',
  '%s',
  '%d',
  '%d',
  '%j',
  '%o',
  '%O',
  '%i',
  '%f',
  '%%',
  '%x',
  '%',
  ' ',
  'é',
  '"',
  '{}',
);
// Templates that come again are cached by the drain, and the others are not.
const template = fc.oneof(
  fc.constantFrom('plain', '%s took %d ms', '%j and %o', '100%% %é %i%', '%s%s%s%s%s%s%s%s%s%s%s%s%s'),
  fc.array(placeholder, { maxLength: 6 }).map((parts) => parts.join('')),
);
const parameters = fc.oneof(
  { weight: 9, arbitrary: fc.array(value, { maxLength: 4 }) },
  fc.array(primitive, { minLength: 9, maxLength: 14 }),
);
const error = text.map((message) => new Error(message));
const args = fc.oneof(
  fc.tuple(template, parameters).map(([first, rest]) => [first, ...rest]),
  fc
    .tuple(fc.oneof(fields, fields, error, fc.constantFrom(null, undefined)), template, parameters)
    .map(([a, b, rest]) => [a, b, ...rest]),
  fc.tuple(fc.oneof(fields, error, primitive)),
  fc.array(fc.oneof(fields, primitive), { maxLength: 3 }),
);

const optional = (model) => fc.record(model, { requiredKeys: [], noNullPrototype: true });
// No two of these name the same value, which pino would censor twice.
const paths = fc.subarray(['secret', 'a.b', 'a["c"].a', 'user.*', 'b[0]', 'c.*.secret', 'msg'], {
  minLength: 1,
});
const serializers = fc.constantFrom(
  { user: (user) => typeof user },
  { c: () => undefined },
  { msg: (msg) => [typeof msg] },
);
const childOptions = optional({
  level: fc.constantFrom('trace', 'warn', ''),
  msgPrefix: fc.constant('[c] '),
  serializers,
});
const redact = fc.oneof(
  paths,
  fc.record({ paths, censor: fc.constantFrom('***', null, (_, path) => path.join('/')) }),
  fc.record({ paths: paths.map((all) => all.filter((path) => path !== 'msg')), remove: fc.constant(true) }),
);
const options = optional({
  name: text,
  level: fc.constantFrom('trace', 'debug', 'warn'),
  base: fc.oneof(fc.constant(null), fields),
  timestamp: fc.constantFrom(false, 'isoTime', 'unixTime', 'own'),
  messageKey: fc.constant('message'),
  errorKey: fc.constant('error'),
  nestedKey: fc.constant('payload'),
  msgPrefix: fc.constant('> '),
  crlf: fc.boolean(),
  depthLimit: fc.integer({ min: 1, max: 4 }),
  edgeLimit: fc.integer({ min: 1, max: 3 }),
  serializers,
  mixin: fc.constant((_, level) => ({ a: level, mixed: true })),
  formatters: optional({
    level: fc.constant((label, level) => ({ severity: label, level })),
    bindings: fc.constant((bindings) => ({ ...bindings, formatted: 1 })),
    log: fc.constant((object) => ({ ...object, keys: Object.keys(object).length })),
  }),
  hooks: fc.constantFrom({}, {}, { streamWrite: (line) => line.replace('plain', 'hooked') }),
});

const levels = fc.constantFrom('trace', 'debug', 'info', 'info', 'notice', 'warn', 'error');
const step = fc.oneof(
  {
    weight: 12,
    arbitrary: fc.tuple(levels, args).map(
      ([level, all]) =>
        (logger) =>
          void logger[level](...all),
    ),
  },
  fields.map((bindings) => (logger) => logger.child(bindings)),
  fc.tuple(fields, childOptions).map((both) => (logger) => logger.child(...both)),
  fields.map((bindings) => (logger) => void logger.setBindings(bindings)),
  levels.map((level) => (logger) => void Object.assign(logger, { level })),
);
const program = fc.tuple(
  options,
  redact,
  fc.array(fc.tuple(fc.nat(), step), { minLength: 20, maxLength: 60 }),
);

const destinations = [theirs.destination({ dest: 'theirs.log', sync: true }), ours.destination('ours.log')];

function create(pino, { timestamp, ...chosen }, destination) {
  if (timestamp === 'own') chosen.timestamp = () => ',"at":"noon"';
  else if (timestamp !== undefined) chosen.timestamp = timestamp && pino.stdTimeFunctions[timestamp];
  return pino({ ...chosen, customLevels: { notice: 35 } }, destination);
}

const programs = fc.sample(program, { seed, numRuns }).map(([chosen, , steps]) => [chosen, steps]);
redacting = true;
for (const [chosen, redact, steps] of fc.sample(program, { seed: -seed, numRuns }))
  programs.push([{ ...chosen, redact }, steps]);

for (const [chosen, steps] of programs) {
  const families = [[create(theirs, chosen, destinations[0]), create(ours, chosen, destinations[1])]];
  for (const [pick, run] of steps) {
    const [their, our] = families[pick % families.length];
    let child;
    try {
      child = run(their);
    } catch {
      // Where pino throws, as for `%d` of a symbol, there is no line to compare with.
      continue;
    }
    const ourChild = run(our);
    if (child) families.push([child, ourChild]);
  }
}
