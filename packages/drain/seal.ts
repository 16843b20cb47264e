import { hashBytes } from '../record/index.js';

const DIGITS = 8;

/**
 * Puts a hash before settings that travel in a record. They name files to write and modules to load, so
 * recovery must know that they are exactly as they were stored.
 */
export function seal(json: string): string {
  const bytes = Buffer.from(json);
  return hashBytes(bytes, 0, bytes.length).toString(16).padStart(DIGITS, '0') + json;
}

export function unseal(sealed: string): string {
  return sealed.slice(DIGITS);
}

export function isSealed(text: string): boolean {
  return seal(unseal(text)) === text;
}
