/** What the commands need from the process around them. */
export interface Host {
  /** All of standard input. */
  readInput(): Promise<Uint8Array>;
  /** Standard input, a line at a time. */
  openLines(): LineReader;
  /** Results, for standard output. */
  write(data: string | Uint8Array): Promise<void>;
  /** Everything else, for standard error. */
  log(line: string): void;
  /** The exports of a TypeScript or JavaScript module. */
  importProgram(path: string): Promise<Record<string, unknown>>;
}

export interface LineReader {
  readonly interactive: boolean;
  /** Undefined at the end of the input. */
  next(prompt: string): Promise<string | undefined>;
  close(): void;
}

/** The line that drops what has been typed so far. Ctrl-C enters it. */
export const BREAK = ".break";
