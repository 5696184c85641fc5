// The workers of one pool: starting them, telling them of routines, and hearing from them.

import type { Host, Thread } from "./host.js";
import type { Routine } from "./job.js";
import { shareWord, WORD, WORKER_SOURCE, type Lesson, type Report, type Welcome } from "./protocol.js";

interface Member {
  thread?: Thread;
  state: "starting" | "ready" | "refused";
}

/** Worker 0 is the stand-in for the calling thread. The others help in every launch that is shared. */
export class Crew {
  readonly control: Int32Array;
  /** What the first worker to trap in this launch said. */
  trap: string | undefined;
  /** Why a worker that was ready has ended. Its claims are lost, so the crew must be replaced. */
  death: string | undefined;
  /** Whether that was over a lost message. New workers would fare no better. */
  lostMessage: boolean = false;

  private readonly members: Map<number, Member> = new Map();
  private readonly known: Map<number, Lesson> = new Map();
  private wake: (() => void) | undefined;

  constructor(
    private readonly host: Host,
    private readonly memory: WebAssembly.Memory,
    private readonly shares: number,
    readonly mayHire: boolean = true,
  ) {
    this.control = new Int32Array(new SharedArrayBuffer(4 * shareWord(shares)));
  }

  /** Starts worker `index`, unless that has been tried. */
  hire(index: number): Readonly<Member> {
    const member = this.members.get(index) ?? this.spawn(index);
    this.members.set(index, member);
    return member;
  }

  teach({ id, module, name }: Routine): void {
    if (this.known.has(id)) return;
    const lesson = { id, module, name };
    this.known.set(id, lesson);
    this.broadcast(lesson);
  }

  forget({ id }: Routine): void {
    if (this.known.delete(id)) this.broadcast({ id });
  }

  /** Wakes the workers that wait on one of the epochs. */
  ring(epoch: number): void {
    Atomics.add(this.control, epoch, 1);
    Atomics.notify(this.control, epoch);
  }

  /** Sleeps until `settled` holds after some news from a worker, or a worker has died. */
  async until(settled: () => boolean): Promise<void> {
    this.hold(true);
    while (this.death === undefined && !settled()) await new Promise<void>((wake) => (this.wake = wake));
    this.hold(false);
  }

  async stop(): Promise<void> {
    this.hold(true);
    const stopping = [...this.members.values()].map(({ thread }) => thread?.stop());
    this.members.clear();
    this.death ??= "the context was freed";
    this.wake?.();
    await Promise.all(stopping);
  }

  private hold(held: boolean): void {
    for (const { thread } of this.members.values()) thread?.hold(held);
  }

  private broadcast(lesson: Lesson): void {
    Atomics.add(this.control, WORD.mail, 1);
    try {
      for (const { thread, state } of this.members.values()) if (state !== "refused") thread?.post(lesson);
    } catch {
      this.loseMessage();
    }
    this.ring(WORD.epoch);
    this.ring(WORD.standInEpoch);
  }

  /** Nobody can tell any more which groups a worker holds, or what it waits for. */
  private loseMessage(): void {
    this.lostMessage = true;
    this.death ??= "a message to or from it was lost";
  }

  private spawn(index: number): Member {
    if (!this.mayHire) return { state: "refused" };
    const member: Member = { state: "starting" };
    const message = (news: unknown): void => {
      const report = news as Report | undefined;
      if (report === "ready") member.state = "ready";
      else if (report === "deaf" && member.state === "starting") member.state = "refused";
      else if (report === "deaf" || report === undefined) this.loseMessage();
      else if (report !== "done") this.trap = report.trap;
      this.wake?.();
    };
    const ended = (reason: string): void => {
      if (member.state === "ready") this.death ??= reason;
      else member.state = "refused";
      this.wake?.();
    };
    try {
      const { shares, control, memory } = this;
      const known = [...this.known.values()];
      const welcome: Welcome = { index, shares, control, memory, mail: control[WORD.mail], known };
      member.thread = this.host.spawn(WORKER_SOURCE, { message, ended });
      member.thread.post(welcome);
    } catch {
      // A policy forbids threads, or the system has no more. The calling thread does their work.
      member.state = "refused";
    }
    return member;
  }
}
