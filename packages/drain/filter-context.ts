import type { FilterContext } from '../filters/index.js';
import { messageOf, timeOfDay } from '../layouts/index.js';
import type { Levels } from '../record/index.js';

export function filterContext(levels: Levels): FilterContext {
  return { levels, messageOf, timeOfDay };
}
