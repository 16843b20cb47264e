import { checkModule } from '../../layouts/index.js';
import { option } from '../../plugin/index.js';
import { declareAppender } from '../appender.js';

/** An appender of the application's own, loaded from a module. */
export const Custom = declareAppender({
  options: {
    module: option.path('A module that exports an appender factory.', { required: true }),
    options: option.json('What the factory receives.', { secret: true }),
  },
  defaultLayout: { type: 'JsonLayout' },
  threaded: true,
  check: ({ module }) => checkModule('module', module),
});
