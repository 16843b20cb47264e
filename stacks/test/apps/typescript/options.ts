import { ecsFormat } from '@elastic/ecs-pino-format';
import type real from 'pino';
import pretty from 'pino-pretty';
import pino from 'ringlog/pino';

declare const custom: real.LoggerOptions<'notice'>;
declare const child: real.ChildLoggerOptions;
declare const transport: real.TransportSingleOptions | real.TransportMultiOptions;
declare const streams: real.StreamEntry[];

export const log: pino.Logger = pino(ecsFormat());
export const theirs: real.Logger = pino({ ...ecsFormat(), level: 'debug' }, pretty());
pino(custom).child({}, child).notice('known');
// @ts-expect-error: no such level
pino(ecsFormat()).notice('unknown');
pino(pino.multistream([...streams, pino.transport(transport)]));
