import { writeDirectly } from '../appenders/index.js';

/** How long a report waits for room on standard error. */
const PATIENCE_MS = 100;

/** An error in a form that can cross threads. */
export interface Report {
  readonly message: string;
  readonly code?: string;
}

export function toReport(subject: string, error: unknown): Report {
  try {
    const { message, code } = Object(error) as Partial<NodeJS.ErrnoException>;
    const text = `${subject}: ${typeof message === 'string' ? message : String(error)}`;
    return typeof code === 'string' ? { message: text, code } : { message: text };
  } catch {
    // Anything can be thrown, and not everything has a text.
    return { message: subject };
  }
}

/** Straight to the descriptor: a worker's `console` needs the main thread's event loop. */
export function printReport({ message }: Report): void {
  try {
    writeDirectly(2, Buffer.from(`ringlog: ${message}\n`), PATIENCE_MS);
  } catch {
    // Standard error is the last resort.
  }
}
