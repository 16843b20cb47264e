import timers from 'node:timers';

/** Taken at import, before a test can put fake ones in their place. */
export const { setImmediate, setTimeout } = timers;
