import type { Context } from "kenaz";
import { HEIGHT, WIDTH, type Scene } from "../scene.js";
import { galaxies } from "./galaxies.js";
import { plainStep, type Bodies } from "./plain.js";
import { step } from "./program.js";
import source from "./program.ts?raw";

const DT = 0.006;
const PIXELS_PER_UNIT = 260;
const COUNTS = { least: 1024, start: 4096, most: 16_384 };
/** One for each galaxy. */
const COLOURS = ["255 170 90", "110 170 255"];

/** The bodies after a step, and those it started from. */
interface Step {
  readonly before: Bodies;
  readonly after: Bodies;
}

export class NBodyScene implements Scene<Step> {
  readonly title = "N-body";
  readonly entry = step;
  readonly source = source;
  readonly animated = true;
  readonly actions = {
    Fewer: () => this.restart(this.count / 2),
    More: () => this.restart(this.count * 2),
    Restart: () => this.restart(this.count),
  };
  private bodies = galaxies(COUNTS.start);
  private steps = 0;

  workload(): string {
    return `${this.count}`;
  }

  caption(): string {
    return `${this.count.toLocaleString("en")} bodies, each pulled by all. Step ${this.steps}.`;
  }

  async compute(ctx: Context | undefined): Promise<Step> {
    const before = this.bodies;
    return { before, after: ctx ? await ctx.run(step, DT, before) : plainStep(DT, before) };
  }

  show({ before, after }: Step, screen: CanvasRenderingContext2D): void {
    // A restart while the step was being computed wins.
    if (before !== this.bodies) return;
    this.bodies = after;
    this.steps++;
    screen.save();
    screen.fillStyle = "#04050a";
    screen.fillRect(0, 0, WIDTH, HEIGHT);
    screen.globalCompositeOperation = "lighter";
    screen.translate(WIDTH / 2, HEIGHT / 2);
    const each = this.count / COLOURS.length;
    COLOURS.forEach((colour, k) => {
      const [xs, ys] = [after.x, after.y].map((all) => all.subarray(k * each, (k + 1) * each));
      drawGalaxy(screen, colour, xs, ys);
    });
    screen.restore();
  }

  private get count(): number {
    return this.bodies.x.length;
  }

  private restart(count: number): void {
    this.bodies = galaxies(Math.min(Math.max(count, COUNTS.least), COUNTS.most));
    this.steps = 0;
  }
}

function drawGalaxy(
  screen: CanvasRenderingContext2D,
  colour: string,
  xs: Float32Array,
  ys: Float32Array,
): void {
  const [coreX, coreY, reach] = [xs[0] * PIXELS_PER_UNIT, ys[0] * PIXELS_PER_UNIT, 70];
  const glow = screen.createRadialGradient(coreX, coreY, 0, coreX, coreY, reach);
  glow.addColorStop(0, "white");
  glow.addColorStop(0.12, `rgb(${colour} / 0.45)`);
  glow.addColorStop(1, `rgb(${colour} / 0)`);
  screen.fillStyle = glow;
  screen.fillRect(coreX - reach, coreY - reach, 2 * reach, 2 * reach);
  screen.fillStyle = `rgb(${colour} / 0.7)`;
  xs.forEach((x, i) => screen.fillRect(x * PIXELS_PER_UNIT, ys[i] * PIXELS_PER_UNIT, 1.5, 1.5));
}
