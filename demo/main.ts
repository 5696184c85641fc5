import { newConfig } from "kenaz";
import { generateSource } from "../src/runtime/plans/source.js";
import { openEngine, PLAIN, type Engine } from "./engines.js";
import { MandelbrotScene } from "./mandelbrot/scene.js";
import { NBodyScene } from "./nbody/scene.js";
import { button, find, showCode } from "./page.js";
import type { Scene } from "./scene.js";
import { Scoreboard } from "./scoreboard.js";

/** Plain JavaScript holds up the page, so it is timed only once the view has rested for this long. */
const REST_MILLISECONDS = 500;

class Demo {
  private readonly canvas = find<HTMLCanvasElement>("canvas");
  private readonly screen = this.canvas.getContext("2d")!;
  private readonly tabs = new Map<Scene, HTMLButtonElement>();
  private input = new AbortController();
  private scene: Scene;
  private workload = { name: "", since: 0 };
  /** Not tried again until another has been chosen. */
  private failed?: Engine;

  constructor(
    scenes: readonly Scene[],
    private readonly board: Scoreboard,
  ) {
    for (const scene of scenes)
      this.tabs.set(
        scene,
        button(scene.title, () => this.open(scene)),
      );
    find("#scenes").append(...this.tabs.values());
    this.scene = scenes[0];
    this.open(this.scene);
  }

  async run(): Promise<never> {
    for (;;) {
      await new Promise(requestAnimationFrame);
      const engine = this.nextEngine();
      if (!engine) continue;
      try {
        await this.frame(engine);
        this.failed = undefined;
      } catch (error) {
        this.failed = engine;
        find("#error").textContent = `${engine.name}: ${(error as Error).message}`;
      }
      find("#error").hidden = !this.failed;
    }
  }

  private open(scene: Scene): void {
    this.scene = scene;
    for (const [other, tab] of this.tabs) tab.ariaPressed = `${other === scene}`;
    const actions = Object.entries(scene.actions).map(([label, action]) => button(label, action));
    find("#actions").replaceChildren(...actions);
    this.input.abort();
    this.input = new AbortController();
    scene.listen?.(this.canvas, this.input.signal);
    this.canvas.classList.toggle("draggable", scene.listen !== undefined);
    showCode(find("#program pre"), scene.source);
    for (const language of ["wgsl", "opencl"] as const) {
      showCode(
        find(`#${language} pre`),
        generateSource(scene.entry, language, newConfig({ schedule: "gpu" })),
      );
    }
  }

  /** The engine with a frame to compute now, if any. */
  private nextEngine(): Engine | undefined {
    const { board, scene } = this;
    const name = `${scene.title} ${scene.workload()}`;
    if (name !== this.workload.name) {
      this.workload = { name, since: performance.now() };
      board.forget();
    }
    if (board.chosen === this.failed) return undefined;
    if (!board.isMeasured(board.chosen)) return board.chosen;
    if (!board.isMeasured(PLAIN) && performance.now() - this.workload.since > REST_MILLISECONDS) return PLAIN;
    return scene.animated ? board.chosen : undefined;
  }

  private async frame(engine: Engine): Promise<void> {
    const { scene, board } = this;
    const start = performance.now();
    const frame = await scene.compute(engine.ctx);
    if (scene !== this.scene) return;
    board.record(engine, performance.now() - start);
    if (engine !== board.chosen) return;
    scene.show(frame, this.screen);
    this.canvas.ariaLabel = `${scene.title}, drawn by ${engine.name}`;
    find("#caption").textContent = scene.caption();
  }
}

async function start(): Promise<void> {
  const opened = await Promise.all([openEngine("WebGPU", "webgpu"), openEngine("WebAssembly", "cpu")]);
  const best = opened.find(({ available, emulated }) => available && !emulated) ?? PLAIN;
  const board = new Scoreboard([...opened, PLAIN], best);
  await new Demo([new MandelbrotScene(), new NBodyScene()], board).run();
}

void start();
