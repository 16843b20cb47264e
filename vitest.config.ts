import { defineConfig } from 'vitest/config';
import { embedForVite } from './scripts/embed.mjs';

export default defineConfig({
  plugins: [embedForVite],
  test: {
    include: ['packages/**/*.test.ts', 'test/**/*.test.ts'],
    // Most tests start real processes; these limits only catch a hang.
    testTimeout: 120_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
  },
});
