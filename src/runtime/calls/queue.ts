import { drive, isPromise, type Task } from "../task.js";

interface Job {
  readonly task: Task<unknown>;
  resolve(value: unknown): void;
  reject(error: unknown): void;
  readonly isCall: boolean;
  next?: Job;
}

/** Runs tasks one at a time, in the order given. On an idle queue a task starts before `submit` returns. */
export class Queue {
  /** The calls that have not ended. */
  calls: number = 0;
  private first?: Job;
  private last?: Job;
  private busy: boolean = false;

  submit<T>(task: Task<T>, isCall: boolean = true): Promise<T> {
    return new Promise((resolve, reject) => {
      const job: Job = { task, resolve, reject, isCall, next: undefined };
      if (this.last) this.last.next = job;
      else this.first = job;
      this.last = job;
      this.calls += Number(isCall);
      if (!this.busy) this.drain();
    });
  }

  private drain(): void {
    this.busy = true;
    while (this.first) {
      const job = this.first;
      this.first = job.next;
      if (!this.first) this.last = undefined;
      if (!this.start(job)) return;
    }
    this.busy = false;
  }

  /** Whether the job has ended. If not, draining goes on when it does, before its caller wakes. */
  private start({ task, resolve, reject, isCall }: Job): boolean {
    try {
      const result = drive(task);
      if (!isPromise(result)) {
        this.calls -= Number(isCall);
        resolve(result);
        return true;
      }
      const thenDrain = (settle: (outcome: unknown) => void) => (outcome: unknown) => {
        this.calls -= Number(isCall);
        settle(outcome);
        this.drain();
      };
      result.then(thenDrain(resolve), thenDrain(reject));
      return false;
    } catch (error) {
      this.calls -= Number(isCall);
      reject(error);
      return true;
    }
  }
}
