// The arrays that a block has made, to be freed when it ends.

interface Freeable {
  free(): void;
}

export class Scope {
  /** Undefined once it has ended. */
  private arrays: Set<Freeable> | undefined = new Set();

  constructor(private readonly outer?: Scope) {}

  get hasEnded(): boolean {
    return !this.arrays;
  }

  /** A call that was not awaited may give its arrays after the end. */
  add(array: Freeable): void {
    if (this.arrays) this.arrays.add(array);
    else queueMicrotask(() => array.free());
  }

  forget(array: Freeable): void {
    if (!this.arrays?.delete(array)) this.outer?.forget(array);
  }

  /** Leaves the array to the scope around this one, if there is one. */
  keep(array: Freeable): void {
    if (this.arrays?.delete(array)) this.outer?.add(array);
  }

  end(): void {
    const { arrays } = this;
    this.arrays = undefined;
    for (const array of arrays ?? []) array.free();
  }
}
