import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Calendar } from '../packages/layouts/time/calendar.js';
import { TimeZone } from '../packages/layouts/time/zone.js';
import { makeEvent } from '../packages/record/event.fixture.js';
import { Header } from '../packages/record/index.js';

const HOUR = 3_600_000;

test.each([
  ['Europe/Berlin', '2024-03-31T01:00Z'],
  ['Europe/Berlin', '2024-10-27T01:00Z'],
  ['America/Sao_Paulo', '2018-02-18T02:00Z'],
  ['America/Sao_Paulo', '2018-11-04T03:00Z'],
  ['Australia/Lord_Howe', '2024-04-06T15:00Z'],
  ['Pacific/Apia', '2011-12-30T10:00Z'],
  ['GMT-5', '1970-01-01T00:00Z'],
])("a record's integer time gives the same date as its exact one, in %s around %s", (zone, change) => {
  const event = makeEvent();
  const [quick, exact] = [new Calendar(new TimeZone(zone)), new Calendar(new TimeZone(zone))];
  const shown = ({ year, month, day, millisOfDay, offset }) => [year, month, day, millisOfDay, offset];
  const halfHours = fc.oneof(fc.integer({ min: -60, max: 60 }), fc.integer({ min: -2, max: 2 }));
  fc.assert(
    fc.property(halfHours, fc.constantFrom(-1, -0.25, 0, 0.75, 1), (steps, near) => {
      exact.time = Date.parse(change) + (steps * HOUR) / 2 + near;
      event.view.setFloat64(Header.Time, exact.time, true);
      quick.follow(event.read(0));
      exact.update();
      expect(shown(quick)).toEqual(shown(exact));
    }),
    { seed: 1, numRuns: 500 },
  );
});
