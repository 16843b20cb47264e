import { BRAND, Brand } from './brand.js';

/** A message with RFC 5424 structured data. It is copied at the call, so one may be changed and logged again. */
export class StructuredDataMessage {
  readonly data: Record<string, unknown>;

  constructor(
    public id: string,
    public message: string,
    public type: string,
    data: Readonly<Record<string, unknown>> = {},
  ) {
    this.data = { ...data };
  }

  /** @internal */
  get [BRAND](): Brand {
    return Brand.Structured;
  }

  put(key: string, value: unknown): this {
    this.data[key] = value;
    return this;
  }
}
