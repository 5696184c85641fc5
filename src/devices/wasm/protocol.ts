// How threads share a launch: through words of shared memory, with messages only for what is rare.
//
// The groups are cut into one *share* for each thread. A thread claims a group by counting its share down,
// and goes on to the other shares once its own is empty, so it tends to meet the same data in every launch.
// A launch ends when its groups are done, not when every worker has seen it: a slow or sleeping worker
// delays nothing. A claim holds the launch open, so a worker reads what to run only after it has one.

/** Words that different threads write lie in different cache lines. */
const LINE = 32;

export const WORD = {
  /** Counts the launches. Workers wait on it. */
  epoch: 0,
  /** Likewise for the launches in which worker 0 stands in for the calling thread. */
  standInEpoch: 1,
  /** Counts the messages posted to every worker. One that is behind returns to its event loop. */
  mail: 2,
  routine: 3,
  groups: 4,
  /** Whether worker 0 takes part. */
  delegated: 5,
  /** The groups that are not yet done. */
  pending: LINE,
  /** Whether the calling thread wants a message when none is left. */
  waiting: LINE + 1,
  /** Once a group has trapped, the rest are claimed but not run. */
  trapped: 2 * LINE,
  /** For each share, a line with the number of groups left and then the group after its last. */
  shares: 3 * LINE,
} as const;

export const shareWord = (share: number): number => WORD.shares + share * LINE;

/** A worker's first message. */
export interface Welcome {
  readonly index: number;
  readonly shares: number;
  readonly control: Int32Array;
  readonly memory: WebAssembly.Memory;
  /** The count of `mail` so far, and what still holds of it. */
  readonly mail: number;
  readonly known: readonly Lesson[];
}

/** Says which function a routine is, or with no module, that it is gone. */
export interface Lesson {
  readonly id: number;
  readonly module?: WebAssembly.Module;
  readonly name?: string;
}

/** A worker that says "deaf" could not read a message, and does nothing more. */
export type Report = "ready" | "done" | "deaf" | { readonly trap: string };

/** How long a worker looks for the next launch before it sleeps. Waking it takes about a quarter of this. */
const SPIN_MS = 0.2;

/** For `Host.spawn`. It is text because bundlers rewrite functions, and make them call helpers of their own. */
export const WORKER_SOURCE = `(post) => {
  const routines = new Map();
  let index, shares, control, memory, mail, claimed = -1, finished = 0, deaf = false;

  const learn = (lesson) => lesson.module ? routines.set(lesson.id, lesson) : routines.delete(lesson.id);
  const hasMail = () => Atomics.load(control, ${WORD.mail}) !== mail;

  function run(group) {
    if (Atomics.load(control, ${WORD.trapped})) return;
    try {
      const routine = routines.get(control[${WORD.routine}]);
      routine.run ??= new WebAssembly.Instance(routine.module, { env: { memory } }).exports[routine.name];
      routine.run(group, control[${WORD.groups}]);
    } catch (error) {
      if (!Atomics.exchange(control, ${WORD.trapped}, 1)) post({ trap: String(error?.message ?? error) });
    }
  }

  function work() {
    for (let k = 0; k < shares; k++) {
      const share = ${WORD.shares} + ((index + k) % shares) * ${LINE};
      for (;;) {
        if (claimed < 0) {
          const left = Atomics.load(control, share) > 0 ? Atomics.sub(control, share, 1) : 0;
          if (left <= 0) break;
          claimed = control[share + 1] - left;
        }
        if (hasMail()) return false;
        run(claimed);
        claimed = -1;
        finished++;
      }
    }
    const last = finished > 0 && Atomics.sub(control, ${WORD.pending}, finished) === finished;
    finished = 0;
    if (last && Atomics.load(control, ${WORD.waiting})) post("done");
    return true;
  }

  function serve() {
    const bell = index === 0 ? ${WORD.standInEpoch} : ${WORD.epoch};
    for (;;) {
      const epoch = Atomics.load(control, bell);
      const invited = index > 0 || Atomics.load(control, ${WORD.delegated});
      if (hasMail() || (invited && !work())) return;
      const until = performance.now() + (index === 0 ? 0 : ${SPIN_MS});
      for (let spins = 1; Atomics.load(control, bell) === epoch; spins++) {
        if (spins % 256 === 0 && performance.now() >= until) Atomics.wait(control, bell, epoch);
      }
    }
  }

  return (message) => {
    if (deaf) return;
    if (message === undefined) {
      deaf = true;
      return post("deaf");
    }
    if (message.control) {
      ({ index, shares, control, memory, mail } = message);
      message.known.forEach(learn);
      post("ready");
    } else {
      learn(message);
      mail = (mail + 1) | 0;
    }
    serve();
  };
}`;
