import type { Settings } from '../config/index.js';
import type { Report, SharedMemory } from '../drain/index.js';
import { Producer } from '../ring/index.js';
import { Flusher } from './flusher.js';
import { InlineDrain } from './inline-drain.js';
import type { Lifecycle } from './lifecycle.js';
import { Publisher } from './publisher.js';
import { Supervisor } from './supervisor.js';

/** The parts through which one thread uses one ring. Each part reaches the others here. */
export class Connection {
  readonly producer: Producer;
  readonly supervisor: Supervisor;
  readonly inline: InlineDrain;
  readonly flusher: Flusher;
  readonly publisher: Publisher;
  /** The newest settings that this thread has seen. */
  settings!: Settings;

  constructor(
    readonly memory: SharedMemory,
    /** Whether this thread made the ring. If so it keeps the drain thread running, and closes the appenders at its end. */
    readonly owner: boolean,
    readonly lifecycle: Lifecycle,
    readonly report: (report: Report) => void,
  ) {
    this.producer = new Producer(memory.ring);
    this.supervisor = new Supervisor(this);
    this.inline = new InlineDrain(this);
    this.flusher = new Flusher(this);
    this.publisher = new Publisher(this);
  }
}
