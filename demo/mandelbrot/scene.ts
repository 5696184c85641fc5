import type { Context } from "kenaz";
import { HEIGHT, WIDTH, type Scene } from "../scene.js";
import { plainMandelbrot, type View } from "./plain.js";
import { mandelbrot } from "./program.js";
import source from "./program.ts?raw";

/** The width of a pixel when the whole set shows. */
const FULL_PIXEL = 3.6 / WIDTH;
/** Beyond this, neighbouring pixels are the same f32. */
const MAX_ZOOM = 30_000;
const HOME = { re: -0.65, im: 0, zoom: 1 };
const SPIRAL = { re: -0.745163, im: 0.112575, zoom: 1500 };

type Pixels = Uint32Array<ArrayBuffer>;

export class MandelbrotScene implements Scene<Pixels> {
  readonly title = "Mandelbrot";
  readonly entry = mandelbrot;
  readonly source = source;
  readonly animated = false;
  readonly actions = {
    "Zoom in": () => this.zoomAt(0, 0, 2),
    "Zoom out": () => this.zoomAt(0, 0, 0.5),
    Spiral: () => (this.centre = SPIRAL),
    Reset: () => (this.centre = HOME),
  };
  private centre = HOME;

  workload(): string {
    return JSON.stringify(this.centre);
  }

  caption(): string {
    const zoom = Math.round(this.centre.zoom).toLocaleString("en");
    return `${zoom}× zoom, up to ${this.view().depth} steps. Scroll or drag.`;
  }

  async compute(ctx: Context | undefined): Promise<Pixels> {
    if (!ctx) return plainMandelbrot(WIDTH, HEIGHT, this.view());
    return (await ctx.run(mandelbrot, WIDTH, HEIGHT, this.view())).data;
  }

  show(pixels: Pixels, screen: CanvasRenderingContext2D): void {
    const bytes = new Uint8ClampedArray(pixels.buffer, pixels.byteOffset, pixels.byteLength);
    screen.putImageData(new ImageData(bytes, WIDTH, HEIGHT), 0, 0);
  }

  listen(canvas: HTMLCanvasElement, signal: AbortSignal): void {
    const fromCentre = ({ offsetX, offsetY }: MouseEvent): [number, number] => [
      (offsetX / canvas.clientWidth - 0.5) * WIDTH,
      (offsetY / canvas.clientHeight - 0.5) * HEIGHT,
    ];
    let held: [number, number] = [0, 0];
    const grab = (event: PointerEvent): void => {
      canvas.setPointerCapture(event.pointerId);
      held = fromCentre(event);
    };
    const drag = (event: PointerEvent): void => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      const [x, y] = fromCentre(event);
      this.pan(held[0] - x, held[1] - y);
      held = [x, y];
    };
    const scroll = (event: WheelEvent): void => {
      event.preventDefault();
      this.zoomAt(...fromCentre(event), 2 ** (-event.deltaY / 300));
    };
    canvas.addEventListener("pointerdown", grab, { signal });
    canvas.addEventListener("pointermove", drag, { signal });
    canvas.addEventListener("wheel", scroll, { signal, passive: false });
    canvas.addEventListener("dblclick", (event) => this.zoomAt(...fromCentre(event), 3), { signal });
  }

  private view(): View {
    const { re, im, zoom } = this.centre;
    const pixel = FULL_PIXEL / zoom;
    const depth = Math.round(250 + 75 * Math.log2(zoom));
    return { left: re - (pixel * WIDTH) / 2, top: im - (pixel * HEIGHT) / 2, pixel, depth };
  }

  /** By this many pixels. */
  private pan(x: number, y: number): void {
    const { re, im, zoom } = this.centre;
    this.centre = { re: re + (x * FULL_PIXEL) / zoom, im: im + (y * FULL_PIXEL) / zoom, zoom };
  }

  /** Keeps still the point that is this many pixels from the centre. */
  private zoomAt(x: number, y: number, factor: number): void {
    this.pan(x, y);
    this.centre = { ...this.centre, zoom: Math.min(Math.max(this.centre.zoom * factor, 1), MAX_ZOOM) };
    this.pan(-x, -y);
  }
}
