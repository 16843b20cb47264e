/** The keys under which a logger shows what pino's integrations look for. */
export const symbols = {
  asJsonSym: Symbol.for('pino.asJson'),
  chindingsSym: Symbol.for('pino.chindings'),
  endSym: Symbol.for('pino.end'),
  errorKeySym: Symbol.for('pino.errorKey'),
  formattersSym: Symbol.for('pino.formatters'),
  getLevelSym: Symbol.for('pino.getLevel'),
  hooksSym: Symbol.for('pino.hooks'),
  levelValSym: Symbol.for('pino.levelVal'),
  messageKeySym: Symbol.for('pino.messageKey'),
  mixinSym: Symbol.for('pino.mixin'),
  msgPrefixSym: Symbol.for('pino.msgPrefix'),
  needsMetadataGsym: Symbol.for('pino.metadata'),
  nestedKeySym: Symbol.for('pino.nestedKey'),
  serializersSym: Symbol.for('pino.serializers'),
  setLevelSym: Symbol.for('pino.setLevel'),
  streamSym: Symbol.for('pino.stream'),
  stringifySym: Symbol.for('pino.stringify'),
  timeSym: Symbol.for('pino.time'),
  useOnlyCustomLevelsSym: Symbol.for('pino.useOnlyCustomLevels'),
  writeSym: Symbol.for('pino.write'),
} as const as Symbols;

type Name =
  | 'asJson'
  | 'chindings'
  | 'end'
  | 'errorKey'
  | 'formatters'
  | 'getLevel'
  | 'hooks'
  | 'levelVal'
  | 'messageKey'
  | 'mixin'
  | 'msgPrefix'
  | 'nestedKey'
  | 'serializers'
  | 'setLevel'
  | 'stream'
  | 'stringify'
  | 'time'
  | 'useOnlyCustomLevels'
  | 'write';

export interface Symbols extends Readonly<Record<`${Name}Sym`, symbol>> {
  readonly needsMetadataGsym: unique symbol;
}

/**
 * A prototype that answers for the private symbols of an installed pino, which are what pino-http holds when it
 * is given one of these loggers. They are known by their description. Only missing properties get this far.
 */
export function bridgeToPrivateSymbols(parent: object): object {
  const known = new Map(Object.values(symbols).map((symbol) => [symbol.description, symbol]));
  const ownFor = (key: string | symbol): symbol | undefined => {
    const own = typeof key === 'symbol' ? known.get(key.description) : undefined;
    return own === key ? undefined : own;
  };
  return new Proxy(Object.create(parent), {
    get(target, key, receiver) {
      const own = ownFor(key);
      return own === undefined ? Reflect.get(target, key, receiver) : receiver[own];
    },
    set(target, key, value, receiver) {
      const own = ownFor(key);
      return own === undefined
        ? Reflect.set(target, key, value, receiver)
        : Reflect.set(receiver, own, value);
    },
  });
}
