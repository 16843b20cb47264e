import { readFileSync } from 'node:fs';
import loadWabt from 'wabt';

/** Turns a file of WebAssembly text into a binary module, as base64. */
export async function assemble(file) {
  const module = (await loadWabt()).parseWat(file, readFileSync(file, 'utf8'));
  module.validate();
  return Buffer.from(module.toBinary({ write_debug_names: true }).buffer).toString('base64');
}
