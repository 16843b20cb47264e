import { loadModule } from '../../plugin/index.js';
import { LARGEST_DATAGRAM } from './options.js';

/** Cuts one event into datagrams, each given as its parts; null when the event is too large. */
export type Splitter = (event: Buffer) => Buffer[][] | null;

export const wholeEvents: Splitter = (event) => (event.length > LARGEST_DATAGRAM ? null : [[event]]);

/** What precedes the data of each chunk of a GELF message. */
enum Chunk {
  Magic = 0,
  MessageId = 2,
  Sequence = 10,
  Count = 11,
  HeaderLength = 12,
}

const GELF_MAGIC = 0x1e0f;
const MOST_CHUNKS = 128;

/** GELF's chunking, into datagrams of at most `size` bytes. */
export function gelfChunks(size: number): Splitter {
  const room = size - Chunk.HeaderLength;
  // Graylog tells messages apart by id alone, whoever sent them, so each sender counts from a random start.
  let nextId: bigint | undefined;
  return (event) => {
    if (event.length <= size) return [[event]];
    const count = Math.ceil(event.length / room);
    if (count > MOST_CHUNKS) return null;
    nextId ??= loadModule<typeof import('node:crypto')>('node:crypto').randomBytes(8).readBigUInt64BE();
    const id = BigInt.asUintN(64, nextId++);
    return Array.from({ length: count }, (_, sequence) => {
      const header = Buffer.allocUnsafe(Chunk.HeaderLength);
      header.writeUInt16BE(GELF_MAGIC, Chunk.Magic);
      header.writeBigUInt64BE(id, Chunk.MessageId);
      header[Chunk.Sequence] = sequence;
      header[Chunk.Count] = count;
      return [header, event.subarray(sequence * room, (sequence + 1) * room)];
    });
  };
}
