import { newConfig, newContext } from "kenaz";
import type { Browser, Page } from "playwright-core";
import { createServer, type ViteDevServer } from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { galaxies } from "../../demo/nbody/galaxies.js";
import { plainStep } from "../../demo/nbody/plain.js";
import { step } from "../../demo/nbody/program.js";
import { here } from "./bundle.js";
import { hasChromium, launchChromium, openPage } from "./chromium.js";

const ENGINES = ["Plain JavaScript", "WebGPU", "WebAssembly"];

const row = (page: Page, engine: string) => page.locator("label", { hasText: engine });
const shows = (page: Page, selector: string, hasText: RegExp) =>
  page.locator(selector, { hasText }).waitFor();

/** Gives a sample of the canvas's bytes once the engine has drawn. */
async function drawWith(page: Page, engine: string, scene: string): Promise<number[]> {
  await row(page, engine).getByRole("radio").check();
  await page.getByRole("img", { name: `${scene}, drawn by ${engine}` }).waitFor();
  return page.evaluate(() => {
    const canvas = document.querySelector("canvas")!;
    const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
    return [...data.filter((_, k) => k % 37 === 0)];
  });
}

test("the n-body program takes the same step as the plain loops", async () => {
  await using ctx = newContext(newConfig({ backend: "cpu" }));
  const bodies = galaxies(128);
  const [got, wanted] = [await ctx.run(step, 0.01, bodies), plainStep(0.01, bodies)];
  for (const field of ["x", "y", "vx", "vy", "mass"] as const) {
    expect([...got[field]]).toEqual([...wanted[field]].map((x) => expect.closeTo(x, 4)));
  }
});

describe.runIf(hasChromium)("the demo", () => {
  let server: ViteDevServer;
  let browser: Browser;
  beforeAll(async () => {
    const listening = { host: "127.0.0.1", port: 0, watch: null, hmr: false };
    server = await createServer({ root: here("../../demo"), logLevel: "error", server: listening });
    await server.listen();
    browser = await launchChromium({ webgpu: true });
  });
  afterAll(() => Promise.all([browser.close(), server.close()]));

  async function open(on: Browser = browser) {
    const opened = await openPage(on, server.resolvedUrls!.local[0]);
    opened.page.setDefaultTimeout(60_000);
    return opened;
  }

  test("every engine draws the same Mandelbrot set, and it zooms", async () => {
    const { page, errors } = await open();
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
    await shows(page, "#program", /loopWhile/);
    await shows(page, "#wgsl", /@compute/);
    await shows(page, "#opencl", /kernel /);

    const plain = await drawWith(page, ENGINES[0], "Mandelbrot");
    expect(new Set(plain).size).toBeGreaterThan(200);
    const unlike = (other: number[]) =>
      other.filter((x, k) => Math.abs(x - plain[k]) > 4).length / plain.length;
    for (const engine of ENGINES.slice(1)) {
      expect(unlike(await drawWith(page, engine, "Mandelbrot"))).toBeLessThan(0.01);
    }
    await row(page, "WebAssembly")
      .getByText(/\d× (faster|slower)/)
      .waitFor();

    await page.locator("canvas").dblclick({ position: { x: 200, y: 100 } });
    await shows(page, "#caption", /^3× zoom/);
    expect(unlike(await drawWith(page, "WebAssembly", "Mandelbrot"))).toBeGreaterThan(0.3);
    expect(errors).toEqual([]);
  });

  test("the bodies move on every engine", async () => {
    const { page, errors } = await open();
    await page.getByRole("button", { name: "N-body" }).click();
    await page.getByRole("button", { name: "Fewer" }).click();
    await shows(page, "#caption", /^2,048 bodies/);
    await shows(page, "#program", /rsqrt/);
    const pictures = new Set<string>();
    for (const engine of ENGINES) pictures.add(`${await drawWith(page, engine, "N-body")}`);
    expect(pictures.size).toBe(ENGINES.length);
    expect(await page.getByRole("alert").count()).toBe(0);
    expect(errors).toEqual([]);
  });

  test("with no adapter, it says why and runs on WebAssembly", async () => {
    const plainBrowser = await launchChromium({ webgpu: false });
    onTestFinished(() => plainBrowser.close());
    const { page } = await open(plainBrowser);
    await page.getByRole("img", { name: "drawn by WebAssembly" }).waitFor();
    expect(await row(page, "WebGPU").getByRole("radio").isDisabled()).toBe(true);
    expect(await row(page, "WebGPU").textContent()).toMatch(/no adapter/);
  });
});
