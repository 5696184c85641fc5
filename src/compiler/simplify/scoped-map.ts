/** A map whose entries each belong to an open block, and vanish when it closes. */
export class ScopedMap<K, V> {
  private readonly entries: Map<K, V> = new Map();
  private readonly undo: [K, V | undefined][][] = [];

  get(key: K): V | undefined {
    return this.entries.get(key);
  }

  /** `depth` counts from 0 for the outermost block. A key must not be set in an inner block already. */
  set(key: K, value: V, depth: number): void {
    (this.undo[depth] ??= []).push([key, this.entries.get(key)]);
    this.entries.set(key, value);
  }

  close(depth: number): void {
    const changes = this.undo[depth] ?? [];
    for (let change = changes.pop(); change; change = changes.pop()) {
      if (change[1] === undefined) this.entries.delete(change[0]);
      else this.entries.set(change[0], change[1]);
    }
  }
}
