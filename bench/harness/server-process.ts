import { once } from 'node:events';
import type { Metrics, Spec, Usage } from '../case/spec.js';
import { CaseProcess, nodeCommand, type RunOptions } from './case-process.js';
import { Client } from './client.js';

/** The harness's side of case/server/main.ts. Every wait rejects if the server dies. */
export class ServerProcess {
  private readonly running: CaseProcess;
  private client!: Client;

  constructor(
    readonly spec: Spec,
    timeout: number,
    options: RunOptions,
  ) {
    const command = nodeCommand('server/main.js', spec, options);
    this.running = new CaseProcess(command, spec, { timeout, signal: options.signal });
  }

  async warmUp(): Promise<void> {
    this.client = await Client.connect(await this.nextMessage<number>());
    await this.whileAlive(this.client.flatOut(this.spec.warmRequests ?? 1));
  }

  /** Serves `count` requests flat out. Returns the CPU time for each. */
  async cost(count: number): Promise<Usage> {
    const before = await this.ask<Usage>('usage');
    await this.whileAlive(this.client.flatOut(count));
    const after = await this.ask<Usage>('usage');
    return {
      mainThread: (after.mainThread - before.mainThread) / count,
      allThreads: (after.allThreads - before.allThreads) / count,
    };
  }

  responseTimes(count: number, rate: number): Promise<number[]> {
    return this.whileAlive(this.client.paced(count, rate));
  }

  /** Ends the server, and throws unless all its lines have arrived. */
  async finish(): Promise<Metrics> {
    const lines = await this.ask<number>('end');
    await this.running.ended;
    return this.running.checkLines(lines);
  }

  remove(): Promise<void> {
    this.client?.close();
    return this.running.remove();
  }

  private ask<Answer>(order: 'usage' | 'end'): Promise<Answer> {
    this.running.child.send(order, () => {});
    return this.nextMessage();
  }

  private async nextMessage<Message>(): Promise<Message> {
    const [message] = await this.whileAlive(once(this.running.child, 'message'));
    return message;
  }

  private whileAlive<T>(work: Promise<T>): Promise<T> {
    const died = this.running.ended.then(() => Promise.reject(new Error('the server ended too early')));
    return Promise.race([work, died]);
  }
}
