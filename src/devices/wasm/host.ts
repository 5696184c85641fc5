// What the cpu backend needs from a browser or from Node.

export interface Thread {
  post(message: unknown): void;
  /** Whether the thread keeps the process alive. At first it does not. */
  hold(held: boolean): void;
  stop(): Promise<void>;
}

export interface ThreadListener {
  /** Undefined stands for a message that arrived but could not be read. */
  message(message: unknown): void;
  /** The thread could not start, or has died. It may be called more than once. */
  ended(reason: string): void;
}

export interface Host {
  readonly processor: string;
  readonly cores: number;
  /** Of memory, where reserving all that WebAssembly can address would get the page closed. */
  readonly mostBytes?: number;
  /** Whether memory can be shared with other threads. */
  readonly threads: boolean;
  /**
   * Starts a thread. `source` is a function expression, which gets a function that posts a message and
   * gives the function that receives them, or undefined for one that cannot be read.
   * Throws if threads are forbidden.
   */
  spawn(source: string, listener: ThreadListener): Thread;
  /** Resolves once the event loop has had a turn. */
  pause(): Promise<void>;
  /** Copies between arrays of one length, either of which may be shared. */
  copyBytes(to: Uint8Array, from: Uint8Array): void;
}
