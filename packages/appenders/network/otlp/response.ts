/** What a collector says in the body of its answer. */
export interface Verdict {
  readonly rejected: number;
  readonly message: string;
}

const SILENT: Verdict = { rejected: 0, message: '' };

/** Reads an ExportLogsServiceResponse. A body that is not one says nothing against the status 200. */
export function readPartialSuccess(body: Buffer, json: boolean): Verdict {
  try {
    if (json) {
      const { rejectedLogRecords, errorMessage } = JSON.parse(body.toString()).partialSuccess;
      return verdict(rejectedLogRecords, errorMessage);
    }
    const partialSuccess = readFields(readFields(body).get(1) as Buffer);
    return verdict(partialSuccess.get(1), partialSuccess.get(2));
  } catch {
    return SILENT;
  }
}

/** The message of a google.rpc.Status, or nothing. */
export function readStatusMessage(body: Buffer, json: boolean): string {
  try {
    return verdict(0, json ? JSON.parse(body.toString()).message : readFields(body).get(2)).message;
  } catch {
    return '';
  }
}

/** In milliseconds; 0 when the header is absent or makes no sense. */
export function readRetryAfter(header: string | undefined): number {
  if (header === undefined) return 0;
  const delay = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Math.max(delay || 0, 0);
}

function verdict(rejected: unknown, message: unknown): Verdict {
  const count = Math.floor(Number(rejected));
  return { rejected: Math.max(count || 0, 0), message: String(message ?? '') };
}

/** The varints and the length-delimited fields of a protobuf message, by number. Throws when it is malformed. */
function readFields(bytes: Buffer): Map<number, number | Buffer> {
  const fields = new Map<number, number | Buffer>();
  let at = 0;
  const varint = () => {
    let value = 0n;
    for (let shift = 0n; shift < 70n; shift += 7n) {
      const byte = bytes.readUInt8(at++);
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return Number(BigInt.asIntN(64, value));
    }
    throw new RangeError('malformed varint');
  };
  while (at < bytes.length) {
    const tag = varint();
    const wireType = tag & 7;
    if (wireType === 0) {
      fields.set(tag >>> 3, varint());
      continue;
    }
    const length = wireType === 2 ? varint() : wireType === 1 ? 8 : wireType === 5 ? 4 : -1;
    if (length < 0 || at + length > bytes.length) throw new RangeError('malformed field');
    fields.set(tag >>> 3, bytes.subarray(at, at + length));
    at += length;
  }
  return fields;
}
