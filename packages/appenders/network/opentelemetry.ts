import { defineAppender } from '../appender.js';
import { OpenTelemetry } from './declarations.js';
import { NetworkAppender } from './network-appender.js';
import { HttpTransport } from './otlp/http-transport.js';
import { JsonWire } from './otlp/json-wire.js';
import { ProtobufWire } from './otlp/protobuf-wire.js';
import { RecordEncoder } from './otlp/record-encoder.js';
import { RequestEncoder } from './otlp/request-encoder.js';
import { defaultResource, resolveSettings } from './otlp/settings.js';

const BATCH_BYTES = 1024 * 1024;
const LONGEST_BACK_OFF = 10_000;

export const OpenTelemetryPlugin = defineAppender({
  ...OpenTelemetry,
  create(options, context) {
    const settings = resolveSettings(options, process.env);
    const wire = settings.protocol === 'http/json' ? new JsonWire() : new ProtobufWire();
    const requests = new RequestEncoder(wire, { ...defaultResource(context.origin), ...settings.resource });
    const delivery = {
      bytes: options.bufferSize,
      batchBytes: BATCH_BYTES,
      batchEvents: settings.maxExportBatchSize,
      linger: settings.scheduleDelay,
      longestBackOff: LONGEST_BACK_OFF,
    };
    if (settings.warnings.length > 0) {
      context.fail(new Error(settings.warnings.join('; ')));
      context.healthy();
    }
    return new NetworkAppender(context, new RecordEncoder(wire, context.levels), delivery, (reporter) => {
      return new HttpTransport(settings, (batch) => requests.encode(batch), reporter);
    });
  },
});
