import { gzipSync } from "node:zlib";
import type { Plugin } from "esbuild";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bundle, here } from "./bundle.js";
import { hasChromium, ISOLATION, launchChromium, openPage, serve } from "./chromium.js";
import { EXPECTED } from "./exercise.js";
import type { Outcome } from "./page.js";

const STRICT = { "Content-Security-Policy": "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'" };

const servedLibrary: Plugin = {
  name: "served-library",
  setup: (build) => build.onResolve({ filter: /^kenaz$/ }, () => ({ path: "/kenaz.js", external: true })),
};

// Bundling for the browser fails on any import of a Node module.
const library = await bundle({ entryPoints: [here("../../src/browser.ts")], platform: "browser" });
const files = {
  "/": '<!doctype html><script type="module" src="/page.js"></script><body></body>',
  "/kenaz.js": library,
  "/page.js": await bundle({ entryPoints: [here("page.ts")], plugins: [servedLibrary] }),
};

async function visit(browser: Browser, options: object, headers = {}): Promise<Outcome> {
  const address = `${await serve(files, headers)}?${encodeURIComponent(JSON.stringify(options))}`;
  const { page, errors } = await openPage(browser, address);
  const text = await page.locator("body:not(:empty)").textContent({ timeout: 100_000 });
  expect(errors).toEqual([]);
  return JSON.parse(text!);
}

const ranOn = (backend: string) => ({ info: { backend }, results: EXPECTED });

// A guard against growth, a little over the size that README.md and docs/backends.md state. Change all three.
test("the bundle has not grown past 155 KB gzipped", () => {
  expect(gzipSync(library).length).toBeLessThanOrEqual(155_000);
});

test("the bundle names nothing of Node's", () => {
  expect(library).not.toMatch(/["'`]node:|koffi|\brequire\(|\bimport\(/);
});

describe.runIf(hasChromium)("Chromium with a software adapter", () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium({ webgpu: true })));
  afterAll(() => browser.close());

  test("runs on webgpu, under a policy that allows only wasm-unsafe-eval", async () => {
    expect(await visit(browser, { backend: "webgpu" }, STRICT)).toMatchObject(ranOn("webgpu"));
  });

  test("auto passes over a software adapter", async () => {
    const passedOver = expect.arrayContaining([
      { backend: "webgpu", reason: expect.stringMatching(/software/) },
    ]);
    expect(await visit(browser, {})).toMatchObject({
      info: { backend: "cpu", passedOver },
      results: EXPECTED,
    });
  });
});

describe.runIf(hasChromium)("Chromium with no adapter", () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium({ webgpu: false })));
  afterAll(() => browser.close());
  const threaded = { backend: "cpu", numThreads: 3 };

  test.each([false, true])("an isolated page has threads (from a worker: %s)", async (inWorker) => {
    expect(await visit(browser, { ...threaded, inWorker }, ISOLATION)).toMatchObject({
      ...ranOn("cpu"),
      threads: expect.toSatisfy((count: number) => count > 0),
    });
  });

  test("workers whose messages cannot be read are done without", async () => {
    const outcome = await visit(browser, { ...threaded, losesMessages: true }, ISOLATION);
    expect(outcome).toMatchObject(ranOn("cpu"));
  });

  test("any other page has one thread", async () => {
    expect(await visit(browser, threaded)).toMatchObject({ ...ranOn("cpu"), threads: 0 });
  });

  test("a policy that allows only wasm-unsafe-eval leaves one thread", async () => {
    const outcome = await visit(browser, threaded, { ...ISOLATION, ...STRICT });
    expect(outcome).toMatchObject({ ...ranOn("cpu"), threads: 0 });
  });

  test("a policy that forbids WebAssembly is named", async () => {
    const outcome = await visit(browser, threaded, { "Content-Security-Policy": "script-src 'self'" });
    expect(outcome).toEqual({ error: expect.stringMatching(/^DeviceError.*wasm-unsafe-eval/s) });
  });

  test("auto falls back, with the reason", async () => {
    const passedOver = expect.arrayContaining([
      { backend: "webgpu", reason: expect.stringMatching(/no adapter/) },
    ]);
    expect(await visit(browser, {})).toMatchObject({
      info: { backend: "cpu", passedOver },
      results: EXPECTED,
    });
  });

  test("webgpu by name does not fall back", async () => {
    const outcome = await visit(browser, { backend: "webgpu" });
    expect(outcome).toEqual({ error: expect.stringMatching(/^DeviceError.*no adapter/s) });
  });
});
