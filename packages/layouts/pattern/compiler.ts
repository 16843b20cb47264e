import type { Levels } from '../../record/index.js';
import type { LayoutContext, Origin } from '../layout.js';
import { type Compilation, type Converter, type ConverterFactory, fuse, type Part } from './converter.js';
import { CONVERTERS } from './converters/table.js';
import { compileLookups } from './lookup.js';
import { PatternLimit, parsePattern, type Specifier } from './parser.js';
import { withModifiers } from './width.js';

const BACKSLASHED: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', f: '\f', b: '\b' };

/** Compiles one pattern and those nested in it. Its methods throw for a mistake. */
export class PatternCompiler implements Compilation {
  readonly origin: Origin;
  readonly levels: Levels;
  readonly colours: boolean;
  showsError = false;
  needsLocation = false;
  private depth = 0;

  constructor(
    context: LayoutContext,
    /** A user's converters, which beat the built-in ones. */
    private readonly custom: ReadonlyMap<string, ConverterFactory> = new Map(),
  ) {
    this.origin = context.origin;
    this.levels = context.levels;
    this.colours = context.colours;
  }

  /** Compiles a whole pattern; with `alwaysWriteExceptions`, one that does not show the error gets it at its end. */
  compileWhole(pattern: string, alwaysWriteExceptions: boolean): Converter {
    if (pattern.length > PatternLimit.Length)
      throw new Error(`a pattern may have at most ${PatternLimit.Length} characters`);
    const parts = this.compileParts(pattern);
    if (alwaysWriteExceptions && !this.showsError) parts.push(...this.compileParts('%xEx'));
    return fuse(parts.map((part) => part.converter));
  }

  compile(pattern: string): Converter {
    return fuse(this.compileParts(pattern).map((part) => part.converter));
  }

  compileParts(pattern: string): Part[] {
    if (this.depth++ > PatternLimit.Nesting)
      throw new Error(`patterns may nest at most ${PatternLimit.Nesting} deep`);
    const parts = parsePattern(pattern, (name) => this.custom.has(name) || CONVERTERS.has(name)).flatMap(
      (part) =>
        typeof part === 'string'
          ? compileLookups(part.replace(/\\(.)/gs, (_, letter) => BACKSLASHED[letter] ?? letter))
          : [{ converter: this.compileSpecifier(part), variable: part.name !== 'n' }],
    );
    this.depth--;
    return parts;
  }

  /** Custom levels are unknown while options are checked, so an unknown name is a level that no event has. */
  levelOf(name: string): number {
    return this.levels.numberOf(name) ?? -1;
  }

  private compileSpecifier({ name, options, modifiers }: Specifier): Converter {
    const factory = this.custom.get(name) ?? (CONVERTERS.get(name) as ConverterFactory);
    try {
      const converter = factory(options, this);
      return modifiers === null ? converter : withModifiers(converter, modifiers);
    } catch (error) {
      throw new Error(`%${name}: ${error instanceof Error ? error.message : error}`, { cause: error });
    }
  }
}
