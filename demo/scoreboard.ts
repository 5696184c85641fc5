// The backend switch, with each backend's frame time on the current workload.

import { PLAIN, type Engine } from "./engines.js";
import { find } from "./page.js";

/** The median of this many frames is shown. */
const WINDOW = 15;
/** With this many, the median is not that of a first frame, which includes compiling. */
const ENOUGH = 3;

export class Scoreboard {
  private readonly rows = new Map<Engine, HTMLElement>();
  private readonly times = new Map<Engine, number[]>();

  constructor(
    engines: readonly Engine[],
    public chosen: Engine,
  ) {
    const template = find<HTMLTemplateElement>("#engine");
    for (const engine of engines) {
      const row = find("label", document.importNode(template.content, true));
      const radio = find<HTMLInputElement>("input", row);
      radio.checked = engine === chosen;
      radio.disabled = !engine.available;
      radio.addEventListener("change", () => {
        this.chosen = engine;
        this.times.delete(engine);
      });
      find("strong", row).textContent = engine.name;
      find("small", row).textContent = row.title = engine.detail;
      find("#engines").append(row);
      this.rows.set(engine, row);
    }
  }

  isMeasured(engine: Engine): boolean {
    return (this.times.get(engine)?.length ?? 0) >= ENOUGH;
  }

  record(engine: Engine, milliseconds: number): void {
    this.times.set(engine, [...(this.times.get(engine) ?? []), milliseconds].slice(-WINDOW));
    this.draw();
  }

  /** The old figures show until the next is recorded, so that dragging does not flicker. */
  forget(): void {
    this.times.clear();
  }

  private median(engine: Engine): number | undefined {
    const times = this.times.get(engine);
    return times?.toSorted((a, b) => a - b)[(times.length - 1) >> 1];
  }

  private draw(): void {
    const slowest = Math.max(...[...this.rows.keys()].map((engine) => this.median(engine) ?? 0));
    const plain = this.median(PLAIN);
    for (const [engine, row] of this.rows) {
      const time = this.median(engine);
      find(".bar span", row).style.width = `${(100 * (time ?? 0)) / slowest}%`;
      find(".time", row).textContent = time === undefined ? "" : `${time.toFixed(1)} ms`;
      find(".ratio", row).textContent = time && plain && engine !== PLAIN ? compare(time, plain) : "";
    }
  }
}

function compare(time: number, plain: number): string {
  return time <= plain ? `${(plain / time).toFixed(1)}× faster` : `${(time / plain).toFixed(1)}× slower`;
}
