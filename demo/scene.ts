import type { Context, Entry } from "kenaz";

/** Something to watch. Its state is on the host, so the backend can change between any two frames. */
export interface Scene<Frame = unknown> {
  readonly title: string;
  readonly entry: Entry<never, unknown>;
  /** The text of the entry's module. */
  readonly source: string;
  /** Whether it changes by itself. */
  readonly animated: boolean;
  /** Buttons, by their labels. */
  readonly actions: Readonly<Record<string, () => void>>;
  /** Changes whenever a frame takes different work, so that older times no longer compare. */
  workload(): string;
  caption(): string;
  /** In plain JavaScript if there is no context. Changes nothing. */
  compute(ctx: Context | undefined): Frame | Promise<Frame>;
  show(frame: Frame, screen: CanvasRenderingContext2D): void;
  /** Takes the canvas's input until `signal` aborts. */
  listen?(canvas: HTMLCanvasElement, signal: AbortSignal): void;
}

export const WIDTH = 768;
export const HEIGHT = 576;
