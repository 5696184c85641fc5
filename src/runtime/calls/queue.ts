import { drive, isPromise, type Task } from "../task.js";

interface Job {
  readonly task: Task<unknown>;
  resolve(value: unknown): void;
  reject(error: unknown): void;
  next?: Job;
}

/** Runs tasks one at a time, in the order given. On an idle queue a task starts before `submit` returns. */
export class Queue {
  /** The tasks that have not ended. */
  length: number = 0;
  private first?: Job;
  private last?: Job;
  private busy: boolean = false;

  submit<T>(task: Task<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const job: Job = { task, resolve, reject, next: undefined };
      if (this.last) this.last.next = job;
      else this.first = job;
      this.last = job;
      this.length++;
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
  private start({ task, resolve, reject }: Job): boolean {
    try {
      const result = drive(task);
      if (!isPromise(result)) {
        this.length--;
        resolve(result);
        return true;
      }
      const thenDrain = (settle: (outcome: unknown) => void) => (outcome: unknown) => {
        this.length--;
        settle(outcome);
        this.drain();
      };
      result.then(thenDrain(resolve), thenDrain(reject));
      return false;
    } catch (error) {
      this.length--;
      reject(error);
      return true;
    }
  }
}
