/** Scrambles two 32-bit words into one. */
export function mix(a: number, b: number): number {
  let x = Math.imul(a ^ (a >>> 16), 0x45d9f3b) + Math.imul(b + 1, 0x9e3779b1);
  x = Math.imul(x ^ (x >>> 15), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

/** A seeded stream of choices. */
export class Random {
  private drawn = 0;

  constructor(private readonly seed: number) {}

  word(): number {
    return mix(this.seed, this.drawn++);
  }

  fraction(): number {
    return this.word() / 2 ** 32;
  }

  /** Both ends are included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)];
  }

  /** Favours the end of the list. */
  recent<T>(items: readonly T[]): T {
    return items[items.length - 1 - Math.floor(this.fraction() ** 3 * items.length)];
  }

  weighted<T>(choices: readonly (readonly [weight: number, item: T])[]): T {
    let left = this.fraction() * choices.reduce((total, [weight]) => total + weight, 0);
    return (choices.find(([weight]) => (left -= weight) < 0) ?? choices[0])[1];
  }
}
